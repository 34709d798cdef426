BeforeAll {
    . (Join-Path $PSScriptRoot 'Support/Common.ps1')
    $released = Get-Content (Join-Path $PSScriptRoot 'Support/released-cmdlets.txt')
    $current = Get-CmdletSurface
}

Describe 'Scripts written against release 1.0.0' {
    It 'find every cmdlet, parameter, alias, position and pipeline binding' {
        $released.Count | Should -BeGreaterThan 400
        $released -notlike '* is mandatory' | Where-Object { $_ -notin $current } | Should -BeNullOrEmpty
    }

    It 'meet no newly mandatory parameter' {
        $ofReleasedCmdlets = $current -like '* is mandatory' | Where-Object { $_.Split(' ')[0] -in $released }
        $ofReleasedCmdlets | Where-Object { $_ -notin $released } | Should -BeNullOrEmpty
    }

    It 'find the built-in recipes' {
        'PublishedRest', 'PublishedTask', 'Rest', 'Task' | Should -BeIn (Get-AppearRecipe).Name
    }
}
