# One run for Measure-Pipeline.ps1. It calls no other module, whose loading would count.
param([string] $Module, [string] $Path, [string] $Destination, [string] $Method)

$ErrorActionPreference = 'Stop'

# Warnings would reach the caller among the figures.
$WarningPreference = 'SilentlyContinue'
Import-Module $Module
$eeg = Import-BrainVision -LiteralPath $Path | Remove-GradientArtifact -Method $Method | Find-Heartbeat -PulseOx -Method $Method | Remove-Bcg -Method $Method |
    Invoke-Ica -Method $Method | Get-ArtifactComponent -Method $Method
$clock = [Diagnostics.Stopwatch]::StartNew()
$null = $eeg | Export-CleanEeg -Destination $Destination -Force
$clock.Stop()

foreach ($step in $eeg.History) {
    "$($step.Name) (s)=$($step.Elapsed.TotalSeconds)"
}

"Export-CleanEeg (s)=$($clock.Elapsed.TotalSeconds)"
"Peak memory (MB)=$([Diagnostics.Process]::GetCurrentProcess().PeakWorkingSet64 / 1e6)"
