<#
.SYNOPSIS
Pins a lab's recipe: fails if an update or an edit changes what it does to a reference run.
.DESCRIPTION
Copy this file, point it at your recipe and at a run that you have looked at, and replace the expected values with
that run's. As it stands it uses the built-in Rest recipe and a simulated run. Run it with Invoke-Pester.
#>
BeforeAll {
    if (-not (Get-Module Appear)) {
        Import-Module Appear
    }

    $recipe = 'Rest'
    $reference = New-EegSample (Join-Path $TestDrive 'raw')

    $result = $reference | Invoke-Appear -Recipe $recipe -Destination (Join-Path $TestDrive 'out')
    $components = Import-Csv -LiteralPath ($result.Files -like '*_components.tsv') -Delimiter "`t"
}

Describe 'Our recipe' {
    It 'is valid, and runs' {
        Test-AppearRecipe $recipe | Should -BeTrue
        $result.Status | Should -Be Done
    }

    # Components are known by label and size, because those of similar size can change places on another processor.
    It 'removes the same <Label> component' -ForEach @(
        @{ Label = 'Blink'; VariancePercent = 31.5 }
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
