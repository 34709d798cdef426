namespace Appear.Recordings;

public sealed record BadInterval(double Start, double End, string Reason)
{
    public double Duration => End - Start;

    internal bool Touches(double from, double to) => Start < to && End > from;
}

public sealed record BadChannel(string Name, string Reason, bool IsRepaired = false);
