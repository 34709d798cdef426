using Appear.Spatial;

namespace Appear.Gradient;

/// <summary>
/// The brain's spectrum falls above the beta band. A vibration's and a muscle's do not. So their maps are the mixtures of
/// channels that are stronger in a fast band than their own power in the reference band allows, and stay so all the time.
/// </summary>
internal sealed class VibrationMaps
{
    /// <summary>The first so many bands of a sample, the lower half of beta, are the reference.</summary>
    public const int ReferenceBands = 2;

    /// <summary>Brain power falls at least as fast as this power of the frequency.</summary>
    private const double FallExponent = 1.5;

    /// <summary>A mixture must also have this many times the power of the median one, which holds the amplifier's noise.</summary>
    private const double OverMedian = 2;

    /// <summary>Every mixture is allowed this many times the median reference power, since the weakest hold only noise.</summary>
    private const double Shrinkage = 4;

    /// <summary>What never pauses is still there in this quantile of the seconds. Bursts of gamma are not.</summary>
    private const double SteadyQuantile = 0.25;

    /// <summary>Frames overlap, so only this share of a second's terms are independent.</summary>
    private const double IndependentShare = 0.7;

    /// <summary>A band has at most this many maps for each channel.</summary>
    private const double MostMapShare = 0.25;

    /// <summary>A map is unlike some others if they explain under the first share of it, and is theirs over the second.</summary>
    private const double OtherShare = 0.85;
    private const double SameShare = 0.95;

    /// <summary>A beta band may hold this share of the power that all the faster bands show in a map.</summary>
    private const double BorrowedShare = 0.25;

    private readonly FrameSample sample;
    private readonly Whitening reference;
    private readonly double referenceHertz;

    private VibrationMaps(FrameSample sample, Whitening reference, double referenceHertz)
    {
        this.sample = sample;
        this.reference = reference;
        this.referenceHertz = referenceHertz;
    }

    public static VibrationMaps Of(FrameSample sample)
    {
        var density =
            sample.Covariances[..ReferenceBands].Aggregate((a, b) => a + b)
            / sample.Bands[..ReferenceBands].Sum(band => band.Terms);
        var floor = Shrinkage * Stats.Median(Algebra.Eigen(density).Values);
        var whitening = Algebra.Whiten(density + (floor * Algebra.Identity(density.RowCount)))!;
        return new(sample, whitening, sample.Frames.CentresHertz[..ReferenceBands].Average());
    }

    /// <summary>
    /// Beta can be steady too, as with a sedative. So in its bands only two kinds of map count: those of the vibration
    /// that the faster bands hold, and those that no two dipoles give.
    /// </summary>
    /// <param name="faster">The strongest maps of what the faster bands lose, each as long as its RMS.</param>
    public Matrix InBetaBand(int index, Matrix? faster, Cap cap)
    {
        var own = InBand(index);
        var isAboveReference = index >= ReferenceBands;
        double Credit(int column)
        {
            var map = own.Columns([column]);
            var dipolar = cap.Dipoles?.ShareOfTwo(map.ToColumnMajorArray()) ?? 1;
            var unlikeDipoles = Stats.Ramp(dipolar, SameShare, OtherShare);
            if (faster is null)
            {
                return unlikeDipoles;
            }

            var isShared = Stats.Ramp(Algebra.ShareIn(faster, map), OtherShare, SameShare);
            var isNoLarger = Math.Min(1, Stats.Ratio(faster.FrobeniusNorm(), map.FrobeniusNorm()));
            return Math.Max(unlikeDipoles, isShared * isNoLarger);
        }

        var credits = Vectors.Table(own.ColumnCount, column =>
            isAboveReference && own.Column(column).L2Norm() > 0 ? Credit(column) : 0
        );
        var credited = own.MapIndexed((_, column, weight) => weight * credits[column]);
        return faster is null ? credited : credited.Append(Math.Sqrt(BorrowedShare) * faster);
    }

    /// <summary>Each as long as its steady RMS. There is always one, which may have no length.</summary>
    public Matrix InBand(int index)
    {
        var band = sample.Bands[index];
        var (ratios, turn) = Algebra.Eigen(sample.Covariances[index].Through(reference.Filters));
        var falling = band.Terms * Math.Pow(sample.Frames.CentresHertz[index] / referenceHertz, -FallExponent);
        var allowed = Math.Max(falling, OverMedian * Stats.Median(ratios));
        var count = Math.Clamp(ratios.Count(ratio => ratio > allowed), 1, (int)(MostMapShare * ratios.Length));
        var top = turn.Columns(Vectors.Indices(count));
        var signals = band.Mixed(Algebra.Product(top.Transpose(), reference.Filters));
        var steady = Vectors.Table(count, mode => Math.Max(0, SteadyPower(signals, mode) - allowed));
        return Algebra
            .Product(reference.Patterns, top)
            .MapIndexed((_, mode, weight) => weight * Math.Sqrt(steady[mode]));
    }

    /// <summary>The power of a steady noise whose quiet seconds are as strong as this signal's.</summary>
    private double SteadyPower(BandTerms signals, int mode)
    {
        var reach = (int)Math.Round(sample.Frames.FramesPerSecond / 2);
        var bySecond = Vectors.MovingMean(signals.Power(mode), reach);
        var freedom = IndependentShare * signals.Terms * ((2 * reach) + 1);
        var ofUnitNoise = MathNet.Numerics.Distributions.ChiSquared.InvCDF(freedom, SteadyQuantile) / freedom;
        return Stats.Quantile(bySecond.ToDoubles(), SteadyQuantile) / (float)ofUnitNoise;
    }
}
