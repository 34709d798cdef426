namespace Appear.Components;

/// <summary>What a study is about, so that the labels lean further towards keeping it.</summary>
public enum BrainSignal
{
    /// <summary>Epileptic spikes, discharges and seizures.</summary>
    Spikes,

    /// <summary>K-complexes, slow waves and spindles.</summary>
    Sleep,
}
