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

    It 'removes the same eye and muscle components' {
        $removed = $components | Where-Object { $_.removal -ne 'None' -and $_.label -in 'Blink', 'Saccade', 'Muscle' }
        ($removed | ForEach-Object { "$($_.component) $($_.label)" }) -join ', ' | Should -Be '1 Blink, 5 Saccade, 6 Muscle'
    }

    It 'keeps the quality within limits' {
        $result.Verdict | Should -Be Good
        $result.Quality.SliceDropDecibels | Should -BeGreaterThan 40
        $result.Quality.BeatLockedMicrovolts | Should -BeLessThan 1
        $result.Quality.AlphaKept | Should -BeGreaterThan 0.95
    }
}
