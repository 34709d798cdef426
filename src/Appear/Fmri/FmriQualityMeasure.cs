using Appear.Exports;
using Appear.Fmri;
using Appear.Formats;
using Appear.Formats.Mri;
using Appear.Formats.Tables;

namespace Appear.Fmri;

/// <summary>Measures a series, against its original if it has one.</summary>
internal sealed record FmriQualityMeasure() : SeriesStep("Measure-FmriQuality")
{
    /// <summary>Under this name a corrected series' provenance holds the path of its original.</summary>
    public const string OriginalParameter = "BoldPath";

    public const string FreedomParameter = nameof(DegreesOfFreedomSpent);
    private const string TableSuffix = "_quality.tsv";

    /// <summary>By default the one that the series' provenance names.</summary>
    public string? OriginalPath { get; init; }

    public int? DegreesOfFreedomSpent { get; init; }

    public string? MotionPath { get; init; }

    public string? OriginalMotionPath { get; init; }

    public MotionFormat? MotionFormat { get; init; }

    public bool NoRegistration { get; init; }

    public override void Validate() => Require.Between(FreedomParameter, DegreesOfFreedomSpent, 0, 10_000);

    public override string MainPath(string path, string folder) => Path.Join(folder, Series.NameOf(path) + TableSuffix);

    public override FmriQuality Add(string path, string? folder, OutputFiles output, StepLog log)
    {
        var made = InputFiles.Beside(InputFiles.Existing(path), Series.NameOf(path) + Provenance.Suffix) is { } record
            ? Provenance.Read(record).List<Json>("steps").LastOrDefault()?.Find("parameters") as Json
            : null;
        var (originalPath, spent) = (OriginalPath ?? made?.Text(OriginalParameter), DegreesOfFreedomSpent ?? (int?)made?.Number(FreedomParameter));
        log.Infer(nameof(OriginalPath), originalPath);
        Func<Series, double[][]?> Parameters(string? file) => series => file is not null ? MotionFile.Read(file, MotionFormat) : NoRegistration ? null : Registration.Estimate(series);

        var grid = Series.Read(path, headerOnly: true);
        if (originalPath is not null && Series.Read(originalPath, headerOnly: true) is var other)
        {
            grid.RequireSameGrid(other);
            if (other.VolumeCount != grid.VolumeCount)
            {
                throw new AppearException(ErrorId.VolumeCountMismatch, Invariant($"It has {grid.VolumeCount} volumes, and {originalPath} has {other.VolumeCount}."), "Check -OriginalPath.");
            }
        }

        var original = originalPath is null ? null : SeriesMeasures.Of(Series.Read(originalPath), null, MaskPath, Parameters(OriginalMotionPath));
        var measured = SeriesMeasures.Of(Series.Read(path), original?.Mask, MaskPath, Parameters(MotionPath));
        var quality = new FmriQuality(grid.Name, measured, original, measured.Mask, spent);
        if (folder is not null)
        {
            AddFiles(quality, Path.Join(folder, grid.Name), output);
        }

        return quality;
    }

    private static void AddFiles(FmriQuality quality, string stem, OutputFiles output)
    {
        output.AddText(stem + TableSuffix, DelimitedText.WriteProperties([quality]));
        NiftiFile.Write(output, $"{stem}_tsnr{NiftiFile.Extension}", quality.Series.Grid, [quality.Series.Tsnr]);
        if (quality.ChangeMap is not null)
        {
            NiftiFile.Write(output, $"{stem}_tsnrchange{NiftiFile.Extension}", quality.Series.Grid, [quality.ChangeMap]);
        }

        if (quality.Series.Motion is { } motion)
        {
            output.AddText(stem + "_motion.tsv", DelimitedText.WriteProperties(motion));
        }
    }
}
