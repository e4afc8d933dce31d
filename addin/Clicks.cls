' What a click does in Excel, before and after Python.
Option Explicit

Private Const TITLE As String = "Water Allocation"
Private Const REINSTALL As String = "Close Excel, and install pysolver again."
Private Const FOLDER As String = "%LOCALAPPDATA%\Programs\pysolver"
Private Const UNSIGNED As String = "Smart App Control, or your organisation's rules, block programs that are not " & _
    "signed. Ask IT to allow the programs in " & FOLDER & ". "
Private Const SEE_MANUAL As String = "See ""Windows blocks pysolver"" in the manual, which is in the Start menu."

' Help and New do without Python, so they work when it does not.
Public Sub OpenManual()
    On Error GoTo Failed
    TheBridge.OpenManual
    Exit Sub
Failed:
    MsgBox "Excel cannot open the manual. Open it yourself: " & TheBridge.InstalledFile("Manual.html") & vbLf & _
        "If it is not there: " & REINSTALL, vbExclamation, TITLE
End Sub

Public Function OpenTemplate(fileName As String) As Boolean
    On Error GoTo Failed
    EnterWhatIfAgain Workbooks.Add(TheBridge.InstalledFile(fileName)), True
    OpenTemplate = True
    Exit Function
Failed:
    MsgBox "The template cannot be opened. " & REINSTALL, vbExclamation, TITLE
End Function

' The button's Tag is the sheet's name.
Public Sub ShowSheet(control As Object)
    Dim wanted As Object
    On Error GoTo Failed
    Set wanted = ActiveWorkbook.Worksheets(control.Tag)
    wanted.Visible = True
    wanted.Activate
    Exit Sub
Failed:
    MsgBox "This workbook has no such sheet, or is protected. A district has them all, after Upgrade if it is old.", _
        vbInformation, TITLE
End Sub

' The template's formulas were written outside Excel, with no link to the add-in, and may show #NAME? until they are
' entered again. In a workbook that is not new, only those that show an error are touched.
Private Sub EnterWhatIfAgain(book As Object, isNew As Boolean)
    Dim cell As Object
    On Error GoTo Done
    For Each cell In book.Worksheets("What-if").Range("A8,A24,B17:B21").Cells
        If isNew Or IsError(cell.Value) Then
            If cell.Formula Like "=IF($B$5=""On"",*" Then cell.Formula2 = cell.Formula
        End If
    Next cell
Done:
End Sub

' Such a workbook is not the ActiveWorkbook, though the user is looking at it. Excel also reports a Protected View
' window that is in the background, so ask only when no workbook is active.
Private Function InProtectedView() As Boolean
    #If Mac = 0 Then
        On Error Resume Next
        InProtectedView = Not Application.ActiveProtectedViewWindow Is Nothing
    #End If
End Function

Public Sub RunCommand(commandName As String)
    Dim calculationBefore As Long
    Dim eventsBefore As Boolean

    If ActiveWorkbook Is Nothing Then
        If InProtectedView() Then
            MsgBox "This workbook is in Protected View. Click Enable Editing, then try again.", vbInformation, TITLE
        Else
            MsgBox "Open a workbook first, or click New.", vbInformation, TITLE
        End If
        Exit Sub
    End If
    EnterWhatIfAgain ActiveWorkbook, False
    calculationBefore = Application.Calculation
    eventsBefore = Application.EnableEvents
    StartCommand commandName
    ' Python restores these itself, unless it is killed. On a Mac it is still running, and what was read above may be
    ' the settings of an earlier click.
    If InStr(Application.OperatingSystem, "Macintosh") = 0 Then
        On Error Resume Next
        Application.Calculation = calculationBefore
        Application.EnableEvents = eventsBefore
        Application.ScreenUpdating = True
    End If
End Sub

Public Sub StartCommand(commandName As String)
    Dim alertsBefore As Boolean
    Dim failure As String

    On Error Resume Next
    alertsBefore = Application.DisplayAlerts
    ' Python watches Esc itself. Excel resets this when the macro ends.
    Application.EnableCancelKey = xlDisabled
    ' Or after a minute Excel asks whether to go on waiting for an OLE action.
    Application.DisplayAlerts = False
    Application.StatusBar = TITLE & ": starting"
    Err.Clear
    TheBridge.RunCommand commandName
    If Err.Number <> 0 Then failure = Err.Description
    Application.DisplayAlerts = alertsBefore
    Application.StatusBar = False
    On Error GoTo 0

    If failure <> "" Then MsgBox Advice(failure) & vbLf & vbLf & Left$(failure, 500), vbExclamation, TITLE
End Sub

' Programs from the Microsoft Store are kept in a folder of this name.
Private Function StoreAdvice() As String
    If InStr(1, Application.Path, "WindowsApps", vbTextCompare) > 0 Then
        StoreAdvice = "This Excel is from the Microsoft Store, which keeps it apart from other programs. " & _
            "Installing pysolver again will not help. Install Office from office.com instead."
    Else
        StoreAdvice = "The usual cause is a Python from the Microsoft Store. Install pysolver from its zip, which " & _
            "brings its own Python. If you did, restart Windows and try again."
    End If
End Function

' Windows gives its reason in the user's language. These words are those of xlwings' DLL, and of Python.
Private Function Advice(failure As String) As String
    If InStr(failure, "Could not create Python process") > 0 Then
        Advice = "Windows would not let Excel start Python. Installing again will not help. Ask IT to exempt " & _
            FOLDER & " from the Defender rule ""Block all Office applications from creating child processes"", " & _
            "and to allow the programs there. " & SEE_MANUAL
    ElseIf InStr(failure, "DLL load failed") > 0 Then
        Advice = "Windows would not load one of pysolver's files. " & UNSIGNED & "So may the Defender rule " & _
            """Block Win32 API calls from Office macros"". " & SEE_MANUAL
    ElseIf InStr(failure, "Could not activate Python COM server") > 0 Then
        Advice = "Excel could not reach Python. " & StoreAdvice()
    ElseIf InStr(failure, "Python process exited before") > 0 Then
        Advice = "Python ended as it started. If Windows said that it blocked a file: " & UNSIGNED & "If not: " & REINSTALL
    Else
        Advice = "Python did not finish. Try again. If that fails too: " & REINSTALL
    End If
End Function
