using System.Reflection;
using System.Runtime.CompilerServices;
using Appear.Signal;
using Appear.Formats;
using Appear.Gradient;
using Appear.Ica;
using Appear.Components;

namespace Appear.PowerShell;

/// <summary>Compiles the kernels and builds their tables on another core, while the first is busy with headers and markers.</summary>
internal static class WarmUp
{
    private static int started;

    public static void Start()
    {
        if (Environment.ProcessorCount > 1 && Interlocked.Exchange(ref started, 1) == 0)
        {
            new Thread(Run) { IsBackground = true, Name = "Appear warm-up" }.Start();
        }
    }

    private static void Run()
    {
        const BindingFlags Declared = BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.Static | BindingFlags.Instance | BindingFlags.DeclaredOnly;
        Type[] kernels =
        [
            typeof(Vectors), typeof(Formats.BinaryNumbers), typeof(Formats.BinarySamples), typeof(SampleSource), typeof(Frames), typeof(Decimator), typeof(SincKernel), typeof(Gradient.VolumeHarmonics),
            typeof(Welch), typeof(ZeroPhaseFilter), typeof(Tiles), typeof(Algebra), typeof(Epochs), typeof(Stats), typeof(Peaks), typeof(Ica.InfomaxPass), typeof(Components.PartialRemoval),
        ];
        foreach (var method in kernels.SelectMany(type => type.GetMembers(Declared)).OfType<MethodBase>()
            .Where(method => !method.IsGenericMethod && method.MethodImplementationFlags.HasFlag(MethodImplAttributes.AggressiveOptimization)))
        {
            RuntimeHelpers.PrepareMethod(method.MethodHandle);
        }

        _ = SincKernel.InterpolatorTo(0);
        _ = SincKernel.Interpolator;
        _ = Algebra.Contrast(Algebra.Identity(2), Algebra.Identity(2));
    }
}
