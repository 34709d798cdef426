namespace Appear.PowerShell;

/// <summary>
/// PowerShell calls this on import, and then spends a while on the cmdlets' metadata: time that the warm-up can use.
/// </summary>
public sealed class ModuleStart : IModuleAssemblyInitializer
{
    public void OnImport() => WarmUp.Start();
}
