<#
.SYNOPSIS
Pins a lab's recipe: fails if an update or an edit changes what it does to a reference run.
.DESCRIPTION
Copy this file, point it at your recipe and at a run that you have looked at, and replace the expected values with
that run's. As it stands it uses the built-in Rest recipe and a simulated run. Run it with Invoke-Pester.
#>
param([object] $Recipe)

BeforeAll {
    $Recipe ??= 'Rest'
    if (-not (Get-Module Appear)) {
        Import-Module Appear
    }

    $reference = New-EegSample (Join-Path $TestDrive 'raw')
    $result = $reference | Invoke-Appear -Recipe $Recipe -Destination (Join-Path $TestDrive 'out')
    $clean = Import-Eeg -LiteralPath $result.Files[0]
    $components = Import-Csv -LiteralPath ($result.Files -like '*_components.tsv') -Delimiter "`t"
}

Describe 'Our recipe' {
    It 'is valid, and runs' {
        Test-AppearRecipe $Recipe | Should -BeTrue
        $result.Status | Should -Be Done
    }

    It 'writes the same channels, samples and beats' {
        $clean.Channels.Count, $clean.SampleRate, $clean.SampleCount, $clean.Heartbeats.Count | Should -Be 32, 250, 30000, 132
    }

    # A hash would change with the processor. Powers and samples catch a change of filter, reference, scale or timing.
    It 'gives the same power from <Low> to <High> Hz' -ForEach @(
        @{ Low = 0; High = 1; Power = 1.97 }
        @{ Low = 1; High = 4; Power = 9.298 }
        @{ Low = 4; High = 8; Power = 5.092 }
        @{ Low = 8; High = 13; Power = 30.36 }
        @{ Low = 13; High = 30; Power = 4.733 }
        @{ Low = 30; High = 70; Power = 1.174 }
        @{ Low = 70; High = 125; Power = 0.017 }
    ) {
        ($clean | Get-EegSpectrum -Average).GetPower($Low, $High) / $Power - 1 | ForEach-Object { [Math]::Abs($_) } | Should -BeLessThan 0.03
    }

    It 'gives the same microvolts on <Channel>' -ForEach @(
        @{ Channel = 'Cz'; Microvolts = -0.1, 2.5, -1.3, -1.8, 1.2 }
        @{ Channel = 'O1'; Microvolts = 6.9, 13.3, 9.9, 6.0, 7.8 }
    ) {
        $samples = $clean.GetSamples($Channel)
        foreach ($i in 0..4) {
            [Math]::Abs($samples[5000 * ($i + 1)] - $Microvolts[$i]) | Should -BeLessThan 1
        }
    }

    # Components are known by label and size, because those of similar size can change places on another processor.
    It 'removes the same <Label> component' -ForEach @(
        @{ Label = 'Blink'; VariancePercent = 32.4 }
        @{ Label = 'Saccade'; VariancePercent = 4.5 }
        @{ Label = 'Muscle'; VariancePercent = 3.5 }
    ) {
        $removed = @($components | Where-Object { $_.label -eq $Label -and $_.removal -ne 'None' })
        $removed.Count | Should -Be 1
        [Math]::Abs([double] $removed[0].variance_percent - $VariancePercent) | Should -BeLessThan 0.5
    }

    It 'keeps the quality within limits' {
        $result.Verdict | Should -Be Good
        $result.Quality.SliceDropDecibels | Should -BeGreaterThan 40
        $result.Quality.BeatLockedMicrovolts | Should -BeLessThan 1
        $result.Quality.AlphaKept | Should -BeGreaterThan 0.95
    }
}
