namespace Appear.Steps;

internal static class SnapshotExtensions
{
    /// <summary>Adds a snapshot of the recording as it is now, in place of any with that name.</summary>
    public static EegRecording WithSnapshot(this EegRecording recording, string stage) =>
        recording.With(Snapshot.Of(stage, recording));

    /// <summary>The same after a stage, with the measures of what it removed.</summary>
    public static EegRecording WithSnapshot(
        this EegRecording recording,
        string stage,
        double? unlockedShare,
        KeptShare? testEventsKept = null
    ) =>
        Snapshot.Of(stage, recording) is { } snapshot
            ? recording.With(snapshot with { UnlockedShare = unlockedShare, TestEventsKept = testEventsKept })
            : recording;

    public static EegRecording With(this EegRecording recording, Snapshot? snapshot)
    {
        if (snapshot is null)
        {
            return recording;
        }

        var others = recording.Snapshots.Where(other => other.Stage != snapshot.Stage);
        return recording with { Snapshots = [.. others, snapshot] };
    }

    public static Snapshot? SnapshotAt(this EegRecording recording, string stage) =>
        recording.Snapshots.FirstOrDefault(snapshot => snapshot.Stage == stage);
}
