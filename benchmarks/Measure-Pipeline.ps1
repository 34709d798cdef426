<#
.SYNOPSIS
Times each stage of the main pipeline, and the whole PowerShell process, for both methods.
.DESCRIPTION
Every repeat is a new process, as a user's run is. Figures are medians.
#>
param(
    # A raw recording with its pulse log. By default an 8-minute run is simulated.
    [string] $Path,
    [int] $Repeats = 5
)

$ErrorActionPreference = 'Stop'
$module = Join-Path $PSScriptRoot '../module/Appear.psd1'
$folder = Join-Path $PSScriptRoot '../artifacts/benchmark'
Import-Module (Join-Path $PSScriptRoot '../tools/Build.psm1')
if (-not $Path) {
    Import-Module $module
    $Path = New-EegSample -Destination $folder -Seconds 480 -Force
}

$program, $words = @(Get-PwshCommand) + '-NoProfile', '-File', (Join-Path $PSScriptRoot 'Invoke-TimedRun.ps1'), $module, $Path, (Join-Path $folder 'out')
$medians = foreach ($method in 'Adaptive', 'Published') {
    $lines = foreach ($repeat in 1..$Repeats) {
        $clock = [Diagnostics.Stopwatch]::StartNew()
        & $program @words $method
        "Whole process (s)=$($clock.Elapsed.TotalSeconds)"
    }

    $median = [ordered] @{}
    foreach ($name in $lines -replace '=.*' | Select-Object -Unique) {
        $values = $lines | Where-Object { $_.StartsWith("$name=") } | ForEach-Object { [double] ($_ -replace '.*=') } | Sort-Object
        $median[$name] = [Math]::Round($values[[Math]::Floor($Repeats / 2)], 2)
    }

    $median
}

"$Path on $([Environment]::ProcessorCount) cores, median of $Repeats"
$medians[0].Keys | ForEach-Object { [pscustomobject] @{ Measure = $_; Adaptive = $medians[0][$_]; Published = $medians[1][$_] } } | Format-Table
