<#
.SYNOPSIS
Chapter 4 of Mayeli's dissertation (2019) on a simulated cohort: EEG features against pupil size and heart rate,
then the voxels that follow frontal and occipital beta power.
#>
param([string] $Folder = 'vigilance', [int] $Subjects = 10, [double] $Seconds = 240)

$ErrorActionPreference = 'Stop'
Import-Module (Join-Path $PSScriptRoot '../module/Appear.psd1')

$windows = [Collections.Generic.List[object]]::new()
$maps = foreach ($subject in 1..$Subjects) {
    $own = Join-Path $Folder "subj$subject"
    $raw = New-EegSample $own -Seed $subject -Seconds $Seconds -Fmri -Force
    $pupil = Import-PupilTrace -LiteralPath (Join-Path $own 'subj1_pupil.txt') -SampleRate 250
    $run = $raw | Import-BrainVision | Remove-GradientArtifact | Find-Heartbeat | Remove-Bcg | Invoke-Ica | Get-ArtifactComponent |
        Get-VigilanceIndex -Pupil $pupil -Subject "subj$subject"
    $windows.AddRange($run)

    # Real series are registered and warped to a template before this step; simulated ones share a grid.
    $regressor = $run | Export-FmriRegressor -Destination $own -Feature BetaPower -Force
    Get-FmriCorrelationMap -LiteralPath (Join-Path $own 'subj1_bold.nii.gz') -RegressorPath $regressor -Smoothing 6 -PulseOxPath (Join-Path $own 'subj1_ECG.1D') -Force
}

$windows | Measure-Vigilance | Export-Csv -LiteralPath (Join-Path $Folder 'runs.csv')

# Table 4-2, and then Table 4-3.
$windows | Measure-Vigilance -Group
($maps | Get-FmriCorrelationMap -Group -Destination $Folder -Force).Clusters
