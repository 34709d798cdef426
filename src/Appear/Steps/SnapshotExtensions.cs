namespace Appear.Steps;

internal static class SnapshotExtensions
{
    /// <summary>Adds a snapshot of the recording as it is now, in place of any with that name.</summary>
    public static EegRecording WithSnapshot(this EegRecording recording, string stage) =>
        recording.With(Snapshot.Of(stage, recording));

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
