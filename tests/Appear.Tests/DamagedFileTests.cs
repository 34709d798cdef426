using System.IO.Compression;
using Appear.Exports;
using Appear.Formats;
using Appear.Formats.Mri;
using Appear.Simulation;
using Appear.Tests.Support;
using CsCheck;

namespace Appear.Tests;

/// <summary>Damaged files must give one of our own errors.</summary>
public class DamagedFileTests
{
    [Theory]
    [InlineData(EegFormat.BrainVision, ".vhdr")]
    [InlineData(EegFormat.BrainVision, ".vmrk")]
    [InlineData(EegFormat.Edf, ".edf")]
    [InlineData(EegFormat.EegLab, ".set")]
    public void MutatedHeadersGiveOnlyOurOwnErrors(EegFormat format, string extension)
    {
        using var folder = new TempFolder();
        var path = (
            Recording(250, "Cz Pz", Noise(20), Noise(20, 2)) with
            {
                Markers = [new("Stimulus", "S  1", 0.02, 0.02)],
                RecordedAt = new(2020, 1, 2),
            }
        ).Export(folder, format);
        Mutate(Path.ChangeExtension(path, extension), () => new EegImport().Read(path).Samples.Rows());
    }

    [Fact]
    public void MutatedNiftiHeadersGiveOnlyOurOwnErrors()
    {
        using var folder = new TempFolder();
        var path = FmriTests.Save(folder, "a", SimulatedBold.Grid([3, 3, 2], [2, 2, 2], 2, 1), [Noise(18), Noise(18)]);
        using (var stream = InputFiles.Open(path))
        {
            folder.Write("a.nii", InputFiles.ReadAll(stream, 1, 1 << 20, path));
        }

        Mutate(folder["a.nii"], () => Series.Read(folder["a.nii"]));
        Mutate(path, () => Series.Read(path));
    }

    [Fact]
    public void ACompressedPartThatSwellsIsRefused()
    {
        using var folder = new TempFolder();
        byte[] Packed(Func<Stream, Stream> wrap)
        {
            var bytes = new MemoryStream();
            using (var packer = wrap(bytes))
            {
                packer.Write(new byte[100 << 20]);
            }

            return bytes.ToArray();
        }

        var zlib = Packed(stream => new ZLibStream(stream, CompressionLevel.Optimal));
        Fails(ErrorId.LimitExceeded, () =>
            new EegImport().Read(
                folder.Write(
                    "a.set",
                    [
                        .. new byte[124],
                        0,
                        1,
                        (byte)'I',
                        (byte)'M',
                        15,
                        0,
                        0,
                        0,
                        .. BitConverter.GetBytes(zlib.Length),
                        .. zlib,
                    ]
                )
            )
        );
        Fails(ErrorId.LimitExceeded, () =>
            InputFiles.ReadText(
                folder.Write("a.tsv.gz", Packed(stream => new GZipStream(stream, CompressionLevel.Optimal)))
            )
        );
    }

    internal static void Mutate(string path, Action read)
    {
        var original = File.ReadAllBytes(path);
        var refused = 0;
        var values = Gen.OneOf(
            Gen.Byte,
            Gen.Char["0123456789-.,e=\n "].Select(letter => (byte)letter),
            Gen.OneOfConst<byte>(0, 0x7F, 0xFF)
        );
        Gen.Select(Gen.Select(Gen.Int[0, original.Length - 1], values).Array[1, 4], Gen.Int[0, 8 * original.Length])
            .Sample(
                (changes, length) =>
                {
                    byte[] bytes = [.. original];
                    foreach (var change in changes)
                    {
                        bytes[change.Item1] = change.Item2;
                    }

                    File.WriteAllBytes(path, bytes[..Math.Min(length, bytes.Length)]);
                    var error = Record.Exception(read);
                    Assert.True(error is null or AppearException, error?.ToString());
                    refused += error is null ? 0 : 1;
                },
                seed: "0000000000c3",
                iter: 1500,
                threads: 1
            );
        Assert.InRange(refused, 50, 1500);
    }
}
