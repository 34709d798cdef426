#!/bin/sh
# Fetches the pinned PowerShell and hands over to build.ps1.
set -e
cd "$(dirname "$0")"
dotnet tool restore >/dev/null
exec dotnet pwsh -NoProfile -File build.ps1 "$@"
