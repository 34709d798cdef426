using Appear.Analysis;
using Appear.Bcg;
using Appear.Components;
using Appear.Editing;
using Appear.Exports;
using Appear.Fmri;
using Appear.Formats;
using Appear.Gradient;
using Appear.Gradient.Timing;
using Appear.Heartbeats;
using Appear.Ica;

namespace Appear.Recipes;

/// <summary>Bounds on one property of <see cref="EegQuality"/>.</summary>
public sealed record QualityLimit(string Measure, double? Minimum, double? Maximum);
