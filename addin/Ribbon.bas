Attribute VB_Name = "Ribbon"
' The ribbon's callbacks. All logic is in Python: see pysolver/excel/ribbon.py.
' Excel looks a callback up by name among all open workbooks, hence the prefix.
Option Explicit

Private Const TITLE As String = "Water Allocation"

Public Sub OnPysolverCheck(control As Object)
    RunCommand "check"
End Sub

Public Sub OnPysolverSolve(control As Object)
    RunCommand "solve"
End Sub

Public Sub OnPysolverCompare(control As Object)
    RunCommand "compare"
End Sub

Public Sub OnPysolverSweep(control As Object)
    RunCommand "sweep"
End Sub

Public Sub OnPysolverLevels(control As Object)
    RunCommand "levels"
End Sub

Public Sub OnPysolverAnalyse(control As Object)
    RunCommand "analyse"
End Sub

' The Solve button in users' workbooks calls this by name.
Public Sub SolveActiveWorkbook()
    RunCommand "solve"
End Sub

Public Sub OnPysolverNewWater(control As Object)
    OpenTemplate "Water allocation.xlsm"
End Sub

Public Sub OnPysolverNewProgram(control As Object)
    OpenTemplate "Fuzzy program.xlsm"
End Sub

Public Sub OnPysolverHelp(control As Object)
    MsgBox "1. Click New workbook, and fill in the yellow cells. Each shows its help when you select it." & vbLf & _
           "2. Click Solve. If a cell cannot be used, the Checks sheet names it." & vbLf & _
           "3. Read the Summary sheet." & vbLf & vbLf & _
           "Hold Esc to stop a long run." & vbLf & _
           "If a button does nothing, run ""pysolver doctor"" in a terminal." & vbLf & _
           "The manual is in the docs folder that came with pysolver.", vbInformation, TITLE
End Sub

' Not through Python: xlwings cannot start it while no workbook is open.
Private Sub OpenTemplate(fileName As String)
    On Error GoTo Failed
    Workbooks.Add ParentFolder(GetConfigFilePath()) & Application.PathSeparator & fileName
    Exit Sub
Failed:
    MsgBox "The template cannot be opened. Close Excel and run ""pysolver install"" again.", vbExclamation, TITLE
End Sub

' Python restores these settings itself, unless it is killed.
Private Sub RunCommand(commandName As String)
    Dim calculationBefore As Long
    Dim eventsBefore As Boolean
    Dim failure As String

    If ActiveWorkbook Is Nothing Then
        MsgBox "Open a workbook first, or click New workbook.", vbInformation, TITLE
        Exit Sub
    End If
    calculationBefore = Application.Calculation
    eventsBefore = Application.EnableEvents

    On Error Resume Next
    Application.StatusBar = TITLE & ": starting"
    RunPython "from pysolver.excel import ribbon; ribbon.run('" & commandName & "')"
    If Err.Number <> 0 Then failure = Err.Description
    Application.Calculation = calculationBefore
    Application.EnableEvents = eventsBefore
    Application.ScreenUpdating = True
    Application.StatusBar = False
    On Error GoTo 0

    If failure <> "" Then MsgBox failure & vbLf & "Run ""pysolver doctor"" in a terminal.", vbExclamation, TITLE
End Sub
