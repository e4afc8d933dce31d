Attribute VB_Name = "Ribbon"
' The ribbon's callbacks. All logic is in Python: see pysolver/excel/ribbon.py.
' Excel looks a callback up by name among all open workbooks, hence the prefix.
' Any workbook's shape can name a procedure of this module, even a Private one, and give it text. So none takes text,
' and the work is done in classes, which cannot be called by name.
Option Explicit

Private clicked As New Clicks

Public Sub OnPysolverCheck(control As Object)
    clicked.RunCommand "check"
End Sub

Public Sub OnPysolverSolve(control As Object)
    clicked.RunCommand "solve"
End Sub

Public Sub OnPysolverCompare(control As Object)
    clicked.RunCommand "compare"
End Sub

Public Sub OnPysolverSweep(control As Object)
    clicked.RunCommand "sweep"
End Sub

Public Sub OnPysolverLevels(control As Object)
    clicked.RunCommand "levels"
End Sub

Public Sub OnPysolverAnalyse(control As Object)
    clicked.RunCommand "analyse"
End Sub

Public Sub OnPysolverExport(control As Object)
    clicked.RunCommand "export"
End Sub

Public Sub OnPysolverRecord(control As Object)
    clicked.RunCommand "record"
End Sub

Public Sub OnPysolverClimate(control As Object)
    clicked.RunCommand "climate"
End Sub

Public Sub OnPysolverReplay(control As Object)
    clicked.RunCommand "replay"
End Sub

Public Sub OnPysolverReplayScenario(control As Object)
    clicked.RunCommand "replay-scenario"
End Sub

Public Sub OnPysolverCompareHistory(control As Object)
    clicked.RunCommand "compare-history"
End Sub

Public Sub OnPysolverSweepHistory(control As Object)
    clicked.RunCommand "sweep-history"
End Sub

Public Sub OnPysolverThisMonth(control As Object)
    clicked.RunCommand "releases"
End Sub

Public Sub OnPysolverFindRule(control As Object)
    clicked.RunCommand "find-rule"
End Sub

Public Sub OnPysolverAdoptRule(control As Object)
    clicked.RunCommand "adopt-rule"
End Sub

' The Solve button in users' workbooks calls this by name.
Public Sub SolveActiveWorkbook()
    clicked.RunCommand "solve"
End Sub

Public Sub OnPysolverNewWater(control As Object)
    clicked.OpenTemplate "Water allocation.xlsm"
End Sub

Public Sub OnPysolverNewDistrict(control As Object)
    clicked.OpenTemplate "Irrigation district.xlsm"
End Sub

Public Sub OnPysolverNewEmpty(control As Object)
    If clicked.OpenTemplate("Empty district.xlsm") Then clicked.RunCommand "periods"
End Sub

Public Sub OnPysolverShow(control As Object)
    clicked.ShowSheet control
End Sub

Public Sub OnPysolverUpgrade(control As Object)
    clicked.RunCommand "upgrade"
End Sub

Public Sub OnPysolverNewProgram(control As Object)
    clicked.OpenTemplate "Fuzzy program.xlsm"
End Sub

Public Sub OnPysolverDoctor(control As Object)
    clicked.StartCommand "doctor"
End Sub

Public Sub OnPysolverHelp(control As Object)
    clicked.OpenManual
End Sub
