Option Explicit

' Worksheet functions run on Windows only. On a Mac the constant is 1, so Not Mac would be true too.
Private Sub Workbook_Open()
    #If Mac = 0 Then
        ' MacroOptions refuses a hidden workbook, so the add-in is shown for a moment. Help is not worth an error box.
        On Error Resume Next
        Application.ScreenUpdating = False
        ThisWorkbook.IsAddin = False
        DescribeFunctions
        ThisWorkbook.IsAddin = True
        ThisWorkbook.Saved = True
        Application.ScreenUpdating = True
    #End If
End Sub
