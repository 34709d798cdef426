using Appear.Formats;
using Appear.Formats.Tables;
using MathNet.Numerics.Distributions;

namespace Appear.Vigilance;

/// <summary>A vigilance feature as the BOLD signal would follow it.</summary>
internal sealed record FmriRegressor : Options
{
    private const double GridHertz = 10;
    private const double ResponseSeconds = 32;

    public VigilanceFeature Feature { get; init; }

    public RegressorFormat Format { get; init; }

    /// <summary>By default the scan's.</summary>
    public double? RepetitionTime { get; init; }

    public int? VolumeCount { get; init; }

    public int DroppedVolumes { get; init; }

    /// <summary>Seconds into each volume at which to sample.</summary>
    public double SliceTime { get; init; }

    public bool IncludeBadIntervals { get; init; }

    /// <summary>The canonical double gamma: a peak at 5 s, and an undershoot of a sixth at 15 s.</summary>
    public static double Response(double seconds) => Gamma.PDF(6, 1, seconds) - (Gamma.PDF(16, 1, seconds) / 6);

    /// <summary>The signal convolved with the response, at any time.</summary>
    public static double Convolved(Func<double, double> signal, double time) =>
        Enumerable
            .Range(1, (int)(ResponseSeconds * GridHertz))
            .Sum(k => Response(k / GridHertz) * signal(time - (k / GridHertz))) / GridHertz;

    public override void Validate()
    {
        Require.Between(nameof(RepetitionTime), RepetitionTime, 0.05, 60);
        Require.Between(nameof(VolumeCount), VolumeCount, 2, 1e6);
        Require.Between(nameof(DroppedVolumes), DroppedVolumes, 0, 10_000);
        Require.Between(nameof(SliceTime), SliceTime, 0, 60);
    }

    public string Stem(VigilanceWindow[] run, string folder) =>
        Path.Join(
            folder,
            Format == RegressorFormat.Bids ? $"{run[0].Name}_desc-{Feature}_timeseries" : $"{run[0].Name}_{Feature}"
        );

    /// <summary>
    /// Standardised. Windows that are bad or have no value are bridged, since a movement is no arousal.
    /// </summary>
    public double[] Of(VigilanceWindow[] run)
    {
        var tr = RepetitionTime
            ?? run[0].Run?.RepetitionTime
            ?? throw Require.Invalid("The recording's TR is not known.", "Give -RepetitionTime.");
        var width = run[0].Run?.WindowSeconds ?? Stats.Median(Stats.Steps([.. run.Select(window => window.Time)]));
        var seconds = run[0].Run?.Seconds ?? (run[^1].Time + width);
        var count = VolumeCount ?? ((int)((seconds / tr) + Scan.VolumeSlack) - DroppedVolumes);
        bool IsTrusted(VigilanceWindow window) =>
            IncludeBadIntervals || !window.IsBad || Feature == VigilanceFeature.Pupil;
        var known = Array.FindAll(run, window => window[Feature] is not null && IsTrusted(window));
        if (known.Length < 2 || count < 2)
        {
            throw new AppearException(
                ErrorId.NotEnoughData,
                $"Fewer than two volumes or good windows have a {Feature}.",
                "Give Get-VigilanceIndex -Pupil, run Find-Heartbeat first, or choose another -Feature."
            );
        }

        if ((count + DroppedVolumes - 1) * tr > seconds)
        {
            throw new AppearException(
                ErrorId.VolumeCountMismatch,
                Invariant($"{count + DroppedVolumes} volumes of {tr} s outlast the {seconds:0.#} s of EEG."),
                "Check -VolumeCount and -DroppedVolumes."
            );
        }

        double[] centres = [.. known.Select(window => window.Time + (width / 2))];
        double[] values = [.. known.Select(window => window[Feature]!.Value)];
        double Course(double time) => Stats.Interpolate(centres, values, time);
        var sampled = Work.Map(count, volume => Convolved(Course, ((volume + DroppedVolumes) * tr) + SliceTime));
        var (mean, sd) = MathNet.Numerics.Statistics.ArrayStatistics.MeanStandardDeviation(sampled);
        return Array.ConvertAll(sampled, value => Stats.Ratio(value - mean, sd));
    }

    public void Add(VigilanceWindow[] run, string folder, OutputFiles output) =>
        RegressorTable.Add(
            output,
            Stem(run, folder),
            Format,
            [(Feature.ToString(), Of(run))],
            $"{Feature} convolved with the canonical haemodynamic response, standardised."
        );
}
