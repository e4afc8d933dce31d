' Reaches Python: on Windows through xlwings' DLL and COM server, on a Mac through xlwings' AppleScript.
' xlwings' own VBA is not used. It lets a workbook choose the program to start, puts the workbook's name into a shell
' command, and starts one server for each workbook.
Option Explicit

#If Mac Then
    Private Const APPLESCRIPT As String = "xlwings-0.37.8.applescript"
#Else
    #If Win64 Then
        Private Const DLL_NAME As String = "xlwings64-0.37.8.dll"
        Private Declare PtrSafe Function XLPyDLLActivateAuto Lib "xlwings64-0.37.8.dll" (ByRef result As Variant, ByVal commandLine As String, ByVal mode As Long) As Long
    #Else
        Private Const DLL_NAME As String = "xlwings32-0.37.8.dll"
        Private Declare PtrSafe Function XLPyDLLActivateAuto Lib "xlwings32-0.37.8.dll" (ByRef result As Variant, ByVal commandLine As String, ByVal mode As Long) As Long
    #End If
    Private Declare PtrSafe Function LoadLibraryA Lib "kernel32" (ByVal fileName As String) As LongPtr
    Private Const START_SERVER As Long = 1
    Private Const STOP_SERVER As Long = -1
    Private serverCommand As String
    Private starts As Long
#End If
Private Const FAILED As Long = 1000

' A file of the user's own installation. Nothing in or beside a workbook is ever read.
Public Function InstalledFile(fileName As String) As String
    #If Mac Then
        InstalledFile = Environ("HOME") & "/" & fileName
    #Else
        InstalledFile = Expanded("%USERPROFILE%") & "\.pysolver\" & fileName
    #End If
End Function

Public Sub OpenManual()
    Dim path As String
    path = InstalledFile("Manual.html")
    #If Mac Then
        ThisWorkbook.FollowHyperlink "file://" & Replace(path, " ", "%20")
    #Else
        CreateObject("WScript.Shell").Run """" & path & """"
    #End If
End Sub

' On a Mac this returns at once, while Python runs on.
Public Sub RunCommand(commandName As String)
    Dim statement As String
    If Replace(commandName, "-", "") Like "*[!a-z]*" Then Err.Raise FAILED, , "There is no such command."
    statement = "from pysolver.excel import ribbon; ribbon.run('" & commandName & "')"
    #If Mac Then
        StartOnMac statement
    #Else
        Dim python As Object
        Set python = Server()
        python.SetAttr python.Module("xlwings._xlwindows"), "BOOK_CALLER", CallingBook()
        python.Exec statement & ""
    #End If
End Sub

Public Function CallFunction(functionName As String, arguments As Variant) As Variant
    #If Mac Then
        CallFunction = "pysolver: worksheet functions need Windows. Use Scenarios and Compare."
    #Else
        On Error GoTo Broken
        CallFunction = Server().CallUDF("pysolver.excel.udfs", functionName & "", arguments)
        Exit Function
Broken:
        CallFunction = Left$("pysolver: Click Doctor on the ribbon. " & Err.Description, 255)
    #End If
End Function

Private Function CallingBook() As Workbook
    If ActiveWorkbook Is Nothing Then Set CallingBook = ThisWorkbook Else Set CallingBook = ActiveWorkbook
End Function

' The settings file has one "KEY","value" to a line.
Private Function Setting(key As String) As String
    Dim entry As Variant, opening As String
    opening = """" & key & ""","""
    For Each entry In Split(Replace(FileText(InstalledFile("pysolver.conf")), vbCr, vbLf), vbLf)
        If UCase$(Left$(entry, Len(opening))) = opening Then
            Setting = Mid$(entry, Len(opening) + 1, InStrRev(entry, """") - Len(opening) - 1)
        End If
    Next entry
End Function

#If Mac Then

Private Function FileText(path As String) As String
    Dim file As Integer
    If Dir(path) = "" Then Exit Function
    file = FreeFile
    Open path For Input As #file
    If LOF(file) > 0 Then FileText = Input$(LOF(file), #file)
    Close #file
End Function

' The AppleScript hands its arguments to a shell, so the workbook's name travels as hexadecimal.
Private Function InHex(text As String) As String
    Dim position As Long
    InHex = "hex:"
    For position = 1 To Len(text)
        InHex = InHex & Right$("000" & Hex$(AscW(Mid$(text, position, 1))), 4)
    Next position
End Function

Private Sub StartOnMac(statement As String)
    Dim interpreter As String, logFile As String, lastWords As String, excelPath As String
    interpreter = Setting("INTERPRETER_MAC")
    If interpreter = "" Then Err.Raise FAILED, , "The add-in's settings name no Python."
    logFile = InstalledFile("pysolver.log")
    lastWords = FileText(logFile)
    excelPath = Left$(Application.Path, Len(Application.Path) - Len(".app"))
    AppleScriptTask APPLESCRIPT, "VbaHandler", _
        Join(Array("false", interpreter, statement, InHex(CallingBook().Name), excelPath, logFile), "|")
    ' Nothing waits for Python here, so a failure to start can only be told at the next click.
    If lastWords <> "" Then Err.Raise FAILED, , "At the click before this one: " & Right$(lastWords, 500)
End Sub

#Else

' VBA's own Environ and Open cannot spell a home folder that lies outside the system's code page.
Private Function Expanded(text As String) As String
    Expanded = CreateObject("WScript.Shell").ExpandEnvironmentStrings(text)
End Function

Private Function FileText(path As String) As String
    With CreateObject("Scripting.FileSystemObject")
        If .FileExists(path) Then FileText = .OpenTextFile(path).ReadAll
    End With
End Function

Private Function LoadFailure(folder As String) As String
    LoadFailure = " is missing from "
    If CreateObject("Scripting.FileSystemObject").FileExists(folder & DLL_NAME) Then LoadFailure = ": DLL load failed in "
End Function

' -E and -P keep other programs' Python settings, and files in Excel's current folder, from being imported.
Private Function PreparedCommand() As String
    Dim interpreter As String, folder As String
    interpreter = Expanded(Setting("INTERPRETER_WIN"))
    If Not CreateObject("Scripting.FileSystemObject").FileExists(interpreter) Then
        Err.Raise FAILED, , "The add-in's Python is missing. " & interpreter
    End If
    folder = Left$(interpreter, InStrRev(interpreter, "\"))
    If LoadLibraryA(folder & DLL_NAME) = 0 Then
        ' A virtual environment has it one folder up.
        If LoadLibraryA(Left$(folder, InStrRev(folder, "\", Len(folder) - 1)) & DLL_NAME) = 0 Then
            Err.Raise FAILED, , DLL_NAME & LoadFailure(folder) & folder
        End If
    End If
    PreparedCommand = """" & interpreter & """ -E -P -m pysolver.excel.server $(CLSID)"
    If LCase$(Setting("SHOW CONSOLE")) = "true" Then PreparedCommand = PreparedCommand & " /showconsole"
End Function

Private Function Activated(mode As Long) As Object
    Dim result As Variant
    If XLPyDLLActivateAuto(result, serverCommand, mode) <> 0 Then Err.Raise FAILED, , result
    If IsObject(result) Then Set Activated = result
End Function

' Nothing if the server that the DLL holds has died.
Private Function LivingServer() As Object
    Dim python As Object
    On Error GoTo Dead
    Set python = Activated(START_SERVER)
    If python.Bool(True) Then Set LivingServer = python
Dead:
    Err.Clear
End Function

' The DLL keeps one server for each command line until Excel ends, and may take a dead one for alive. So a new start
' gets a command line of its own, and with it a new identity that nothing left over can answer to.
Private Function Server() As Object
    Dim python As Object
    If serverCommand <> "" Then Set python = LivingServer()
    If python Is Nothing Then
        If serverCommand <> "" Then Activated STOP_SERVER
        starts = starts + 1
        serverCommand = PreparedCommand() & " " & starts
        Set python = Activated(START_SERVER)
    End If
    Set Server = python
End Function

#End If
