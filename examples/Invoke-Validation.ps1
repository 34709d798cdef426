<#
.SYNOPSIS
The APPEAR paper's validation (its section 2.3) on a simulated cohort, with the published method as the reference.
#>
param([string] $Folder = 'validation', [int] $Subjects = 8, [double] $Seconds = 240)

$ErrorActionPreference = 'Stop'
Import-Module (Join-Path $PSScriptRoot '../module/Appear.psd1')

$raw = foreach ($subject in 1..$Subjects) {
    New-EegSample (Join-Path $Folder 'raw') -Name "subj$subject" -Seed $subject -Seconds $Seconds -HeartRate (55 + 4 * $subject) -Force
}

$cleaned = @{}
foreach ($recipe in 'PublishedTask', 'Task') {
    $cleaned[$recipe] = $raw | Invoke-Appear -Recipe $recipe -Destination (Join-Path $Folder $recipe) | Sort-Object Name |
        ForEach-Object { Import-Eeg -LiteralPath $_.Files[0] }

    $plots = Join-Path $Folder $recipe 'plots'
    $erp = $cleaned[$recipe] | Get-Erp 'S 1' -MastoidReference -GrandAverage
    $null = $erp | Export-EegPlot -Destination $plots -Force
    $null = $erp | Export-EegPlot ErpMap -Destination $plots -Force
    $null = $cleaned[$recipe][0] | Get-EegWavelet -From 10 -To 40 | Export-EegPlot -Destination $plots -Force
}

# Band powers, wavelet SSIM, N2 and P3, and delta power against heart rate: adaptive less published.
$comparison = $cleaned.Task | Compare-Eeg -Reference $cleaned.PublishedTask -Marker 'S 1' -MastoidReference
$comparison | Export-Csv -LiteralPath (Join-Path $Folder 'comparison.csv')
$comparison
