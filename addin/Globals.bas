Attribute VB_Name = "Globals"
Option Explicit
Option Private Module

' One for clicks and worksheet functions alike, so that they share one Python.
Public TheBridge As New Bridge
