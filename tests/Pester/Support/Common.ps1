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
