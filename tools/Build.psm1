$ErrorActionPreference = 'Stop'
$PSNativeCommandUseErrorActionPreference = $true
Import-Module (Join-Path $PSScriptRoot 'Help.psm1') -Force
$root = Split-Path $PSScriptRoot

# The words that start this same PowerShell again; as a .NET tool it is an assembly that dotnet runs.
function Get-PwshCommand {
    [Environment]::ProcessPath
    if ([IO.Path]::GetFileNameWithoutExtension([Environment]::ProcessPath) -eq 'dotnet') {
        Join-Path $PSHOME 'pwsh.dll'
    }
}

# A process of its own, because a loaded module cannot be rebuilt.
function Invoke-Pwsh([string] $Script, [string[]] $Arguments = @()) {
    $PSNativeCommandUseErrorActionPreference = $false
    $program, $words = @(Get-PwshCommand) + '-NoProfile', '-File', $Script + $Arguments
    & $program @words
    if ($LASTEXITCODE -ne 0) {
        throw "$Script ended with code $LASTEXITCODE."
    }
}

function Get-Version {
    (Import-PowerShellDataFile -LiteralPath (Join-Path $root 'module/Appear.psd1')).ModuleVersion
}

# Compiles ahead of time for this machine unless -Portable, since a user's run is all first calls.
function Build-Module([string] $Folder, [switch] $Portable) {
    $PSNativeCommandUseErrorActionPreference = $false
    $binaries = Join-Path $Folder 'bin'
    $publish = 'publish', (Join-Path $root 'src/Appear.PowerShell'), '--configuration', 'Release', '--output', $binaries, '--nologo', '--verbosity', 'quiet'
    $variants = @(if (-not $Portable) { , @('--use-current-runtime', '--no-self-contained', '-p:PublishReadyToRun=true') }) + , @()
    foreach ($variant in $variants) {
        Remove-Item -LiteralPath $binaries -Recurse -Force -ErrorAction Ignore
        dotnet @publish @variant | Out-Host
        if ($LASTEXITCODE -eq 0) {
            Build-Help (Join-Path $root 'docs') (Join-Path $Folder 'en-US')
            return
        }

        Write-Warning "dotnet publish $variant failed."
    }

    throw 'The build failed.'
}

function Get-Pester {
    $packages = Join-Path $root 'artifacts/packages'
    dotnet restore (Join-Path $PSScriptRoot 'Pester.proj') --packages $packages --verbosity quiet | Out-Host
    $version = ([xml] (Get-Content -LiteralPath (Join-Path $PSScriptRoot 'Pester.proj') -Raw)).Project.ItemGroup.PackageDownload.Version.Trim('[', ']')
    Join-Path $packages "pester/$version/tools/Pester.psd1"
}

# Portable code, so that one package serves every system.
function New-Package([string] $Artifacts) {
    $staging = Join-Path $Artifacts 'staging'
    $repository = Join-Path $staging 'repository'
    $folder = Join-Path $staging 'Appear'
    Remove-Item -LiteralPath $staging -Recurse -Force -ErrorAction Ignore
    $null = New-Item -ItemType Directory $folder, $repository
    Get-ChildItem -LiteralPath (Join-Path $root 'module') | Where-Object Name -NotIn 'bin', 'en-US' | Copy-Item -Destination $folder -Recurse
    Copy-Item -LiteralPath (Join-Path $root 'LICENSE') -Destination $folder
    Build-Module $folder -Portable
    Compress-PSResource -Path $folder -DestinationPath $repository
    (Move-Item -LiteralPath (Join-Path $repository "Appear.$(Get-Version).nupkg") -Destination $Artifacts -Force -PassThru).FullName
}

function Install-Build([string] $Folder, [string] $Modules) {
    if (-not $Modules) {
        $Modules = $IsWindows ? (Join-Path ([Environment]::GetFolderPath('MyDocuments')) 'PowerShell/Modules') :
            (Join-Path ($env:XDG_DATA_HOME ? $env:XDG_DATA_HOME : (Join-Path $HOME '.local/share')) 'powershell/Modules')
    }

    $target = Join-Path $Modules 'Appear' (Get-Version)
    if (Test-Path -LiteralPath $target) {
        Remove-Item -LiteralPath $target -Recurse -Force
    }

    $null = New-Item -ItemType Directory (Split-Path $target) -Force
    Copy-Item -LiteralPath $Folder -Destination $target -Recurse
    Copy-Item -LiteralPath (Join-Path $root 'LICENSE') -Destination $target
    $target
}

Export-ModuleMember Get-PwshCommand, Invoke-Pwsh, Build-Module, Get-Pester, New-Package, Install-Build
