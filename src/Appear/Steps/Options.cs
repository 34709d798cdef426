namespace Appear.Steps;

/// <summary>
/// A record of parameters, shared by a cmdlet and by recipes. Its properties have the parameters' names.
/// </summary>
internal abstract record Options
{
    /// <summary>Throws for a value that no recording could make right.</summary>
    public virtual void Validate() { }
}

/// <summary>The options of a cmdlet that a recipe can name.</summary>
internal abstract record StepOptions(string StepName) : Options;
