@echo off
title Install pysolver
if not exist "%~dp0program\python.exe" goto packed
"%~dp0program\python.exe" -m pysolver.excel.bundle install
set outcome=%errorlevel%
if %outcome% neq 0 echo Nothing was installed.
if %outcome% neq 0 echo If Windows said that it blocked a file, see "Windows blocks pysolver" in Manual.html.
pause
exit /b %outcome%

:packed
echo The zip is not unpacked yet. Right-click it, choose Extract All, and double-click Install.cmd in the new folder.
pause
exit /b 1
