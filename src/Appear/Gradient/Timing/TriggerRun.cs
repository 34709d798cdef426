namespace Appear.Gradient.Timing;

/// <summary>An unbroken series of evenly spaced events: the line that best fits some triggers.</summary>
/// <param name="Count">Events on the line, lost ones included.</param>
/// <param name="Seen">The triggers that lie on it.</param>
internal sealed record TriggerRun(double First, double Period, int Count, double[] Seen)
{
    /// <summary>A trigger may lie this far from its place, but never more than the share of a period.</summary>
    private const double ToleranceSeconds = 0.04;
    private const double ToleranceShare = 0.25;

    /// <summary>Triggers missing for longer than this mean that the scanner stopped.</summary>
    private const double LongestLossSeconds = 30;

    private const double LeastSeenShare = 0.6;
    private const int LeastTriggers = 2;

    public double End => First + (Count * Period);

    public double Jitter => Seen.Select(OffLine).DefaultIfEmpty().Max();

    /// <summary>Drops the second of any doubled trigger.</summary>
    public static double[] Undoubled(double[] times)
    {
        // Above the median, because every trigger may be doubled.
        const double TypicalQuantile = 0.7;
        var typical = Stats.Quantile(Stats.Steps(times), TypicalQuantile);
        // In a clustered scan that quantile may be a silence, which is many volumes long.
        const double LongestEchoSeconds = 0.3;
        var leastStep = Math.Min(typical * ToleranceShare, LongestEchoSeconds);
        var kept = new List<double>();
        foreach (var time in times)
        {
            if (kept.Count == 0 || time - kept[^1] > leastStep)
            {
                kept.Add(time);
            }
        }

        return [.. kept];
    }

    /// <summary>The mean of the ordinary intervals, which is finer than a sample.</summary>
    public static double TypicalInterval(double[] times, double tolerance = ToleranceSeconds)
    {
        double[] steps = [.. Stats.Steps(times).Order()];
        var median = steps[(steps.Length - 1) / 2];
        return steps.Where(step => Math.Abs(step - median) <= Math.Min(tolerance, ToleranceShare * median)).Average();
    }

    /// <summary>Splits triggers into runs, passing over strays. None if they are not mostly regular.</summary>
    /// <param name="ranBetween">Whether the scanner kept running between two triggers with a given period.</param>
    public static List<TriggerRun> Find(
        double[] times,
        Func<double, double, double, bool> ranBetween,
        double tolerance = ToleranceSeconds
    )
    {
        const int Lookahead = 60;
        const int ShortLookahead = 4;
        var runs = new List<TriggerRun>();
        for (var next = 0; next <= times.Length - LeastTriggers; )
        {
            // Each run has a period of its own, since a file may hold different sequences.
            (TriggerRun? Run, int Last) FollowBy(int lookahead)
            {
                var period = TypicalInterval(times[next..Math.Min(times.Length, next + lookahead)], tolerance);
                return Follow(times, next, period, Math.Min(tolerance, ToleranceShare * period), ranBetween);
            }

            var (run, last) = FollowBy(Lookahead);
            if (run is null)
            {
                (run, last) = FollowBy(ShortLookahead);
            }

            if (run is null)
            {
                next++;
            }
            else
            {
                runs.Add(run);
                next = last + 1;
            }
        }

        return runs.Sum(run => run.Seen.Length) >= LeastSeenShare * times.Length ? runs : [];
    }

    /// <summary>With synchronised clocks the period is a whole number of samples, and so is every onset.</summary>
    public TriggerRun OnSamples(double sampleRate)
    {
        var samples = Math.Round(Period * sampleRate);
        var driftSamples = Math.Abs((Period * sampleRate) - samples) * Count;
        if (driftSamples >= 0.5)
        {
            return this;
        }

        // A first trigger midway between two samples goes to the earlier.
        const double TieSamples = 0.01;
        var middle = First + ((Count - 1) * Period / 2);
        var first = Math.Round((middle * sampleRate) - ((Count - 1) * samples / 2) - TieSamples);
        return this with { Period = samples / sampleRate, First = first / sampleRate };
    }

    /// <summary>Every n-th event, fitted anew to those triggers alone.</summary>
    public TriggerRun Every(int n)
    {
        var own = Seen.Select(time => (Index: Math.Round((time - First) / Period) / n, Time: time))
            .Where(item => double.IsInteger(item.Index))
            .ToList();
        var count = (Count + n - 1) / n;
        return own.Count >= Math.Max(LeastTriggers, count / 2)
            ? Fit(own) with
            {
                Count = count,
            }
            : new(First, Period * n, count, []);
    }

    private double OffLine(double time) => Math.Abs(time - First - (Math.Round((time - First) / Period) * Period));

    private static (TriggerRun? Run, int Last) Follow(
        double[] times,
        int first,
        double period,
        double tolerance,
        Func<double, double, double, bool> ranBetween
    )
    {
        const int MostStrays = 3;
        List<(double Index, double Time)> seen = [(0, times[first])];
        var last = first;
        for (var i = first + 1; i < times.Length && i - last <= MostStrays + 1; i++)
        {
            if (times[i] - times[last] > LongestLossSeconds)
            {
                break;
            }

            var steps = Math.Round((times[i] - times[last]) / period);
            if (steps < 1 || Math.Abs(times[i] - times[last] - (steps * period)) > tolerance)
            {
                continue;
            }

            if (steps > 1 && !ranBetween(times[last], times[i], period))
            {
                break;
            }

            seen.Add((seen[^1].Index + steps, times[i]));
            last = i;
        }

        var expected = Math.Max(seen[^1].Index + 1, last - first + 1);
        var isRun = seen.Count >= Math.Min(times.Length, LeastTriggers + 1) && seen.Count >= LeastSeenShare * expected;
        return (isRun ? Fit(seen) : null, last);
    }

    private static TriggerRun Fit(List<(double Index, double Time)> seen)
    {
        var index = seen.Average(item => item.Index);
        var time = seen.Average(item => item.Time);
        var covariance = seen.Sum(item => (item.Index - index) * (item.Time - time));
        var variance = seen.Sum(item => (item.Index - index) * (item.Index - index));
        var period = covariance / variance;
        return new(time - (index * period), period, (int)seen[^1].Index + 1, [.. seen.Select(item => item.Time)]);
    }
}
