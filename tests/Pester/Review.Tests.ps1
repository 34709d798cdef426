BeforeAll {
    . (Join-Path $PSScriptRoot 'Support/Common.ps1')
    Push-Location $TestDrive
    $null = New-EegSample study -Seconds 60 -Movements 1
    $null = Invoke-Appear study -Destination first

    function Read-Table([string] $Kind) {
        Import-Csv (Join-Path $out "subj1_EEG_$Kind.tsv") -Delimiter "`t"
    }

    # As a spreadsheet would save it.
    function Edit-Table([string] $Kind, [scriptblock] $Change) {
        (& $Change @(Read-Table $Kind)) | Export-Csv (Join-Path $out "subj1_EEG_$Kind.tsv") -Delimiter "`t" -Encoding utf8BOM
    }

    function Invoke-Again([string] $Recipe = 'Rest', [hashtable] $Export = @{}) {
        $steps = Import-PowerShellDataFile (Join-Path $checkout "module/recipes/$Recipe.psd1")
        $steps.Steps[-1].Parameters = $Export
        $result = Invoke-Appear study -Recipe $steps -Destination $out -WarningVariable said -WarningAction SilentlyContinue -ErrorAction SilentlyContinue
        $result | Add-Member Console "$said" -PassThru
    }

    function Get-SetAside {
        (Get-ChildItem $out -Filter *.previous*).Name
    }
}

AfterAll { Pop-Location }

Describe 'A cohort with edits that release 1.1.0 stored' {
    It 'is cleaned again with every edit and note' {
        $out = Join-Path $TestDrive stored
        Copy-Item (Join-Path $checkout 'tests/Samples/v1/cohort-with-edits') $out -Recurse -Force
        $state = Get-ChildItem (Join-Path $out '.appear/runs') -Force
        $study = (Join-Path $TestDrive 'study' '' | ConvertTo-Json).Trim('"')
        Set-Content $state (Get-Content $state -Raw).Replace('/data/study/', $study)
        (Get-AppearCohort $out).Verdict | Should -Be Good
        $beats = Read-Table heartbeats

        $result = Invoke-Again
        "$($result.Status) $($result.Console)" | Should -Be 'Done '
        $chosen = Read-Table components | Where-Object reason -EQ 'set by the user'
        "$($chosen.label) $($chosen.removal) $($chosen.notes)" | Should -Be 'Blink None we study blinks'
        (Read-Table badintervals | Where-Object reason -EQ cough).onset | Should -Be 1.5
        (Read-Table heartbeats).Count | Should -Be $beats.Count
        Get-SetAside | Should -BeNullOrEmpty
    }
}

Describe 'Hand edits in a cohort' {
    BeforeEach {
        $out = Join-Path $TestDrive ([guid]::NewGuid())
        Copy-Item first $out -Recurse -Force
        $blink, $brain = 'Blink', 'Brain' | ForEach-Object { @(Read-Table components | Where-Object label -EQ $_)[0].component - 1 }
    }

    It 'applies edited tables with their notes, once, and replays without them' {
        $beats = Read-Table heartbeats
        Edit-Table heartbeats { param($rows) $rows[0..4 + 6..200] | Select-Object *, @{ n = 'note'; e = { $_ -eq $rows[2] ? 'ectopic?' : '' } } }
        Edit-Table badintervals { param($rows) [pscustomobject] @{ onset = 1.5; duration = 2; reason = 'cough' } }
        Edit-Table components {
            param($rows)
            $rows[$blink].removal = 'None'
            $rows[$brain].removal = 'whole'
            $rows[-1].label = 'Muscle'
            $rows[-1].removal = 'None'
            $rows | Select-Object *, @{ n = 'notes'; e = { $_ -eq $rows[$brain] ? 'ask, then; decide' : '' } }
        }

        foreach ($export in @{}, @{ Format = 'Edf' }, @{}) {
            (Invoke-Again -Export $export).Status | Should -Be Done
            $components = Read-Table components
            "$($components[$blink].label) $($components[$blink].removal) $($components[$brain].removal) $($components[-1].label)" | Should -Be 'Blink None Whole Muscle'
            $components[$brain].notes | Should -Be 'ask, then; decide'
            (Read-Table heartbeats).onset | Should -Be $beats[0..4 + 6..200].onset
            (Read-Table heartbeats)[2].note | Should -Be 'ectopic?'
            Read-Table badintervals | ForEach-Object { "$($_.onset) $($_.duration) $($_.reason)" } | Should -Be '1.5 2 cough'
            Get-SetAside | Should -BeNullOrEmpty
        }

        (Invoke-Again).Status | Should -Be UpToDate
        Remove-Item $out/*_edits.json
        (Get-FileHash (Invoke-Appear -Replay $out/subj1_EEG_provenance.json -Destination $out/again).Files[2]).Hash | Should -Be (Get-FileHash $out/*.eeg).Hash
    }

    It 'follows a choice to another recipe by its map, or says that it cannot' {
        Edit-Table components { param($rows) $rows[$blink].removal = 'None'; $rows }
        (Invoke-Again Task).Status | Should -Be Done
        $chosen = Read-Table components | Where-Object reason -EQ 'set by the user'
        "$($chosen.by_rules) $($chosen.removal)" | Should -Be 'Blink Partial None'

        (Get-Content $out/subj1_EEG_edits.json -Raw) -replace 'Fp1:\d+', 'Fp1:-900' -replace ' Oz:-?\d+', ' Oz:900' | Set-Content $out/subj1_EEG_edits.json
        $result = Invoke-Again Task
        $result.Console | Should -Match 'not applied. No component of this ICA has the map'
        "$($result.Status) $($result.Verdict)" | Should -Be 'Done Check'
        (Read-Table components).reason | Should -Not -Contain 'set by the user'
    }

    It 'keeps, with a warning, <What>' -ForEach @(
        @{ What = 'a changed marker file'; Kept = 'subj1_EEG_clean.previous.vmrk'; Text = 'Mk999'; Change = { Add-Content $out/*.vmrk 'Mk999=Comment,mine,5,1,0' } }
        @{ What = 'a comment in a table'; Kept = 'subj1_EEG_heartbeats.previous.tsv'; Text = '# checked'; Change = { Add-Content $out/*_heartbeats.tsv '# checked' } }
        @{ What = 'a reason of one''s own'; Kept = 'subj1_EEG_components.previous.tsv'; Text = 'looks odd'; Change = { Edit-Table components { param($rows) $rows[3].reason = 'looks odd'; $rows } } }
    ) {
        & $Change
        (Invoke-Again).Console | Should -Match "kept as $Kept"
        Get-Content (Join-Path $out $Kept) -Raw | Should -Match $Text
    }

    It 'keeps the edits that a newer file has dropped, and applies none made on another recording' {
        Edit-Table badintervals { [pscustomobject] @{ onset = 1; duration = 2; reason = 'cough' } }
        $null = Invoke-Again
        '{ "format": "appear-edits", "formatVersion": 1, "sha256": "other", "steps": [{ "name": "Set-BadInterval", "parameters": { "Add": [30, 31] } }] }' | Set-Content $out/subj1_EEG_edits.json
        (Invoke-Again).Console | Should -Match 'no longer in an edits file.+edits file is not applied'
        Get-Content $out/subj1_EEG_edits.previous.json -Raw | Should -Match 'cough'
        (Read-Table badintervals).reason | Should -Not -Contain 'Marked by hand'
    }

    It 'replaces nothing while a table cannot be read' {
        Add-Content $out/*_badintervals.tsv "12`tlong`tcough"
        $before = Get-FileHash $out/*_badintervals.tsv, $out/*.eeg
        (Invoke-Again Task).Message | Should -Match "badintervals.tsv: One duration is 'long'"
        (Get-FileHash $out/*_badintervals.tsv, $out/*.eeg).Hash | Should -Be $before.Hash
    }

    It 'sets aside a table that was reviewed under release 1.0.0' {
        $state = Get-Item $out/.appear/runs/*.json -Force
        Get-Content $state -Raw | ConvertFrom-Json | Select-Object -ExcludeProperty written, edits, warnings, recipe, moduleVersion | ConvertTo-Json -Depth 9 | Set-Content "$state"
        Edit-Table components { param($rows) $rows[$blink].removal = 'None'; $rows }
        (Invoke-Again).Console | Should -Match 'components.tsv was edited under an earlier version'
        Get-SetAside | Should -Be subj1_EEG_components.previous.tsv
    }
}

Describe 'At the prompt' {
    BeforeAll {
        $global:labelled = Import-Eeg study/*.vhdr | Remove-GradientArtifact | Find-Heartbeat | Remove-Bcg | Invoke-Ica | Get-ArtifactComponent
    }

    AfterAll { Remove-Variable labelled -Scope Global }

    It 'completes <Line>' -ForEach @(
        @{ Line = '$labelled | Select-Eeg -Channel Fp'; Choices = 'Fp1 Fp2' }
        @{ Line = '$labelled | Set-EegChannel Cz,O'; Choices = 'O1 Oz O2' }
        @{ Line = "`$labelled | Invoke-EegFilter 1,30 | Get-Erp -Marker 'S"; Choices = "'S  1'" }
        @{ Line = 'Import-Eeg study/subj1_EEG.vhdr | Remove-GradientArtifact -Trigger R'; Choices = 'R128' }
        @{ Line = 'Set-ArtifactComponent -InputObject $labelled -Keep 3'; Choices = '3 30 31' }
        @{ Line = 'Invoke-Appear study -Recipe Published'; Choices = 'PublishedRe*PublishedTask' }
    ) {
        "$((TabExpansion2 $Line $Line.Length).CompletionMatches.CompletionText)" | Should -BeLike $Choices
    }

    It 'says that the blinks are still in the samples' {
        $labelled | Out-String | Should -Match 'still in GetSamples'
        $labelled | Remove-ArtifactComponent | Out-String | Should -Not -Match 'GetSamples'
    }

    It 'does not ignore <Says> in silence' -ForEach @(
        @{ Says = '-Method'; Action = { $labelled | Remove-Bcg -Obs -Method Adaptive } }
        @{ Says = '-ObsComponents'; Action = { $labelled | Remove-Bcg -ObsComponents 4 } }
        @{ Says = '-LagSeconds'; Action = { $labelled | Remove-Bcg -LagSeconds 0.1 } }
        @{ Says = '-Band reaches 200 Hz'; Action = { $labelled | Invoke-EegFilter -Band 1, 200 } }
        @{ Says = '-Band reaches 120 Hz'; Action = { Import-Eeg study/*.vhdr | Remove-GradientArtifact -Band 1, 120 } }
        @{ Says = '-MainsFrequency'; Action = { Import-Eeg study/*.vhdr | Remove-GradientArtifact -NoFilter -MainsFrequency 50 } }
        @{ Says = '-Partial'; Action = { $labelled | Set-ArtifactComponent -Keep 1 -Partial } }
        @{ Says = '-Polarity'; Action = { $labelled | Get-Erp S1 | Measure-Erp -Polarity Negative } }
        @{ Says = '-LowPass'; Action = { $labelled | Get-Erp S1 -LowPass 300 } }
        @{ Says = '-Channel'; Action = { $labelled | Export-EegPlot HeartRate -Channel Cz -Force } }
        @{ Says = '-VoxelP'; Action = { Get-FmriCorrelationMap none.nii -Seed 1, 2, 3 -VoxelP 0.01 -ErrorAction Ignore } }
        @{ Says = '-Recipe'; Action = { Invoke-Appear -Replay none.json -Recipe Task -Destination x -ErrorAction Ignore } }
    ) {
        (& $Action 3>&1 | Where-Object { $_ -is [Management.Automation.WarningRecord] }) -match $Says | Should -Not -BeNullOrEmpty
    }

    It 'draws <_> for the channel and the seconds asked for, also after a crop' -ForEach 'Traces', 'Heartbeats' {
        function Get-Text([hashtable] $More) {
            ([xml] ($labelled | Select-Eeg -From 50 -To 62 | Export-EegPlot $_ @More -Force | Get-Content -Raw)).GetElementsByTagName('text').InnerText
        }

        (Get-Text @{ Channel = 'T7'; Window = 51.5, 53 }) -join '|' | Should -Match '(?=.*T7)(?=.*\|52\.\d)(?!.*\|54\|)'
        (Get-Text @{}) -join '|' | Should -Match '\|5[46]\|'
    }

    It 'hands the viewer to the browser that is named' -Skip:$IsWindows {
        "#!/bin/sh`ncp `"`$1`" '$TestDrive/opening' && mv '$TestDrive/opening' '$TestDrive/opened.html'" | Set-Content browser
        chmod +x browser
        $usual, $env:BROWSER = $env:BROWSER, (Join-Path $TestDrive browser)
        $page = $labelled | Show-Eeg
        $env:BROWSER = $usual
        1..500 | Where-Object { -not (Test-Path opened.html) } | ForEach-Object { Start-Sleep -Milliseconds 20 }
        (Get-FileHash opened.html).Hash | Should -Be (Get-FileHash $page).Hash
        Remove-Item $page.DirectoryName -Recurse
    }

    It 'writes spectra, ERPs and vigilance from a recipe as the cmdlets give them' {
        $recipe = Import-PowerShellDataFile (Join-Path $checkout module/recipes/Rest.psd1)
        $recipe.Steps += @{ Name = 'Get-EegSpectrum'; Parameters = @{ Channel = 'O1' } }, @{ Name = 'Get-EegSpectrum'; Parameters = @{ Average = $true } },
        @{ Name = 'Get-Erp'; Parameters = @{ Marker = @('S  1') } }, 'Measure-Erp', 'Get-VigilanceIndex'
        $out = 'measured'
        $null = Invoke-Appear study -Recipe $recipe -Destination $out -ErrorAction Stop
        [double] (Read-Table spectrum)[40].Density / ($labelled | Get-EegSpectrum O1).GetDensity()[40] - 1 | ForEach-Object { [Math]::Abs($_) } | Should -BeLessThan 1e-6
        (Read-Table spectrum-2)[0].Channel | Should -Be Mean
        (Read-Table erp-S1).Count | Should -Be (31 * 251)
        [Math]::Round([double] (Read-Table peaks-S1)[-1].MeanAmplitude, 4) | Should -Be ([Math]::Round(($labelled | Get-Erp S1 | Measure-Erp)[-1].MeanAmplitude, 4))
        (Read-Table vigilance).Count | Should -Be 15
    }
}
