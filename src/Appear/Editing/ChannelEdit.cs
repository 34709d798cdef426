using Appear.Components;

namespace Appear.Editing;

/// <summary>A step that mixes or drops channels, after which an ICA no longer fits.</summary>
internal abstract record ChannelEdit(string StepName) : Stage(StepName)
{
    protected virtual bool SpoilsIca(EegRecording input) => true;

    protected override IEnumerable<EegRecording> Prepare(EegRecording input, StepLog log) =>
        [SpoilsIca(input) ? ComponentRemoval.Pending(input, log) with { Ica = null, MotionComponents = null } : input];
}
