$ErrorActionPreference = 'Stop'

# SHA-256 of each project's PublicAPI.Shipped.txt at release 1.1.0. Only a release, which adds lines, changes these.
$shippedHashes = @{
    'Appear'            = '3E0C20EC0293E9C954A8819CDD9A85E7EA72B59BD1A6CA4402B28AC9A0FDB649'
    'Appear.PowerShell' = '57194415AAD282A7EC847FDF68DEF0F564606F05EC29E9A066ADE74EA3385454'
}

# The analyzer holds the code to the two lists, but accepts an edited list and a member that is marked as removed.
function Assert-ShippedSurface([string] $Source) {
    $remedy = 'Released members must stay as they are: restore it, and add a new member.'
    foreach ($project in $shippedHashes.Keys) {
        $shipped = Join-Path $Source $project 'PublicAPI.Shipped.txt'
        if ((Get-FileHash -LiteralPath $shipped -Algorithm SHA256).Hash -ne $shippedHashes[$project]) {
            throw "$shipped is not the list that was released. $remedy"
        }

        $unshipped = Join-Path $Source $project 'PublicAPI.Unshipped.txt'
        $removed = @(Get-Content -LiteralPath $unshipped) -match '^\s*\*REMOVED\*'
        if ($removed) {
            throw "$unshipped removes a released member: $($removed[0]). $remedy"
        }
    }
}

Export-ModuleMember Assert-ShippedSurface
