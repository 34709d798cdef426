$checkout = Split-Path (Split-Path (Split-Path $PSScriptRoot))
$manifest = Join-Path $checkout 'module/Appear.psd1'
Import-Module $manifest
Import-Module (Join-Path $checkout 'tools/Build.psm1')
$ProgressPreference = 'SilentlyContinue'

function Get-ErrorId([object[]] $Records) {
    $Records.FullyQualifiedErrorId -replace ',.*'
}

# The hash of every file under a folder, hidden ones too, by relative path.
function Get-Fingerprint([string] $Folder) {
    Get-ChildItem -LiteralPath $Folder -Recurse -File -Force | Sort-Object FullName |
        ForEach-Object { "$([IO.Path]::GetRelativePath($Folder, $_.FullName)) $((Get-FileHash -LiteralPath $_.FullName).Hash)" }
}

function Start-Pwsh([string] $Command, [hashtable] $Environment = @{}) {
    $program, $words = @(Get-PwshCommand) + '-NoProfile', '-NonInteractive', '-Command', $Command
    $start = [Diagnostics.ProcessStartInfo]::new($program, [string[]] $words)
    $start.RedirectStandardOutput = $start.RedirectStandardError = $true
    $start.Environment['APPEAR'] = $manifest
    $Environment.GetEnumerator() | ForEach-Object { $start.Environment[$_.Key] = $_.Value }
    $process = [Diagnostics.Process]::Start($start)
    $process | Add-Member -NotePropertyMembers @{ Output = $process.StandardOutput.ReadToEndAsync(); Errors = $process.StandardError.ReadToEndAsync() } -PassThru
}

function Wait-Pwsh([Diagnostics.Process] $Process, [int] $ExitCode = 0) {
    $Process.WaitForExit()
    $Process.ExitCode | Should -Be $ExitCode -Because $Process.Errors.Result
    $Process.Output.Result.Trim()
}

# One line for each way in which a script can bind to a cmdlet. A parameter that is mandatory says so last.
function Get-CmdletSurface {
    foreach ($command in Get-Command -Module Appear | Sort-Object Name) {
        $command.Name
        $own = $command.Parameters.Values | Where-Object Name -NotIn ([Management.Automation.Cmdlet]::CommonParameters) | Sort-Object Name
        foreach ($parameter in $own) {
            foreach ($name in @($parameter.Name) + $parameter.Aliases) {
                "$($command.Name) -$name [$($parameter.ParameterType.FullName)]"
            }

            $prefix = "$($command.Name) -$($parameter.Name)"
            foreach ($set in $parameter.ParameterSets.GetEnumerator()) {
                if ($set.Value.Position -ge 0) { "$prefix at $($set.Value.Position) in $($set.Key)" }
                if ($set.Value.ValueFromPipeline) { "$prefix from the pipeline in $($set.Key)" }
                if ($set.Value.ValueFromPipelineByPropertyName) { "$prefix by property in $($set.Key)" }
                if ($set.Value.IsMandatory) { "$prefix in $($set.Key) is mandatory" }
            }
        }
    }
}
