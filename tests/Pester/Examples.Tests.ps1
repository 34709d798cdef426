BeforeAll {
    . (Join-Path $PSScriptRoot 'Support/Common.ps1')
}

. (Join-Path $PSScriptRoot '../../examples/Recipe.Tests.ps1')

Describe 'The example scripts' {
    It 'validate one method against the other' {
        $rows = & (Join-Path $checkout 'examples/Invoke-Validation.ps1') -Folder (Join-Path $TestDrive validation) -Subjects 3 -Seconds 60
        ($rows | Where-Object Measure -EQ 'Delta power').DegreesOfFreedom | Should -Be 2
        ($rows | Where-Object Measure -EQ 'P3 Pz mean amplitude').DifferenceMean | Should -BeGreaterThan 2
        $rows.Measure | Should -Contain 'Delta power against heart rate (r)'
    }

    It 'find the vigilance effect, and the patch that follows it' {
        $rows = & (Join-Path $checkout 'examples/Invoke-VigilanceStudy.ps1') -Folder (Join-Path $TestDrive vigilance) -Subjects 7 -Seconds 100
        ($rows | Where-Object { $_.Feature -eq 'BetaPower' -and $_.Target -eq 'Pupil' }).P | Should -BeLessThan 0.01
        $peak = @($rows | Where-Object Size)[0].PeakMillimetres
        [Math]::Sqrt([Math]::Pow($peak[0] - 30, 2) + [Math]::Pow($peak[1] - 12, 2) + [Math]::Pow($peak[2] - 6, 2)) | Should -BeLessThan 20
    }
}
