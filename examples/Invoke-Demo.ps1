<#
.SYNOPSIS
Simulates a run in the scanner, cleans it, and says what was written.
#>
param([string] $Folder = 'demo')

$ErrorActionPreference = 'Stop'
Import-Module (Join-Path $PSScriptRoot '../module/Appear.psd1')

$raw = New-EegSample -Destination $Folder -Rocking -Force
"Simulated $raw"

$out = Join-Path $raw.DirectoryName 'out'
$eeg = Import-BrainVision -LiteralPath $raw | Remove-GradientArtifact | Find-Heartbeat -PulseOx | Remove-Bcg | Invoke-Ica | Get-ArtifactComponent
$null = $eeg | Export-CleanEeg -Destination $out -Report -Force

"Scan: $($eeg.Scan)"
"Heartbeats: $($eeg.Heartbeats)"
"Removed: $(($eeg.Components | Where-Object IsFlagged) -join ', ')"
"Verdict: $(($eeg | Measure-EegQuality).Verdict)"
'Wrote:'
Get-ChildItem -LiteralPath $out | ForEach-Object { "  $_" }
