@echo off
rem Fetches the pinned PowerShell and hands over to build.ps1.
setlocal
cd /d "%~dp0"
dotnet tool restore >nul || exit /b 1
dotnet pwsh -NoProfile -File build.ps1 %*
