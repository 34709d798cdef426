@{
    FormatVersion = 1
    Name = 'recipe'
    Steps = @(
        @{ Name = 'Import-BrainVision'; Parameters = @{} }
        @{ Name = 'Remove-GradientArtifact'; Parameters = @{ Band = @(1, 70); Method = 'Adaptive'; TemplateEpochs = 30 } }
        @{ Name = 'Find-Heartbeat'; Parameters = @{ Method = 'Adaptive'; PulseOx = $true } }
        @{ Name = 'Remove-Bcg'; Parameters = @{ LagSeconds = 0.02; Method = 'Adaptive'; ObsComponents = 4; TemplateBeats = 21; WindowSeconds = 6 } }
        @{ Name = 'Invoke-Ica'; Parameters = @{ MaxIterations = 500; Method = 'Adaptive'; Seed = 1; Tolerance = 0.001 } }
        @{ Name = 'Get-ArtifactComponent'; Parameters = @{ Method = 'Adaptive' } }
    )
    Limits = @{}
}
