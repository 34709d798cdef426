using System.IO.Compression;
using Appear.Components;
using Appear.Editing;
using Appear.Exports;
using Appear.Formats;
using Appear.Formats.Matlab;
using Appear.Formats.Mri;
using Appear.Simulation;
using Appear.Tests.Support;
using CsCheck;

namespace Appear.Tests;

public class FormatTests
{
    [Theory]
    [InlineData(EegFormat.BrainVision)]
    [InlineData(EegFormat.Edf)]
    [InlineData(EegFormat.EegLab)]
    public void WritingThenReadingLosesNothing(EegFormat format) =>
        Gen.Select(
                Gen.Int[1, 5],
                Gen.Int[2, 1500],
                Gen.OneOfConst(100.0, 250, 500, 5000),
                Gen.Select(Gen.Double[0, 0.999], Gen.String[Gen.Char["ab ,;=µé[]'\"/"], 1, 8]).Array[0, 6]
            )
            .Sample(
                (channels, length, rate, events) =>
                {
                    using var folder = new TempFolder();
                    var written = Recording(
                        rate,
                        string.Join(' ', SimulatedSubject.Names[..channels]),
                        [.. Enumerable.Range(0, channels).Select(row => Noise(length, row, 50))]
                    ) with
                    {
                        Markers =
                        [
                            .. events
                                .OrderBy(item => item.Item1)
                                .Select(item => new Marker(
                                    "Stimulus",
                                    $"S{item.Item2}.",
                                    (int)(item.Item1 * length) / rate
                                )),
                        ],
                        BadIntervals = [new(0, 2 / rate, "Movement")],
                        Heartbeats = new() { Times = [1 / rate], Source = HeartbeatSource.Given },
                    };
                    var read = new EegImport().Read(written.Export(folder, format));
                    Assert.Equal((rate, length), (read.SampleRate, read.SampleCount));
                    Assert.Equal(written.Channels, read.Channels, (a, b) =>
                        a.Name == b.Name && a.Position.DegreesTo(b.Position) < 0.02
                    );
                    Close(
                        written.Samples.Rows().SelectMany(row => row.ToDoubles()),
                        read.Samples.Rows().SelectMany(row => row.ToDoubles()),
                        format == EegFormat.Edf ? 0.005 : 0
                    );
                    Assert.Equal(EventsOf(written), EventsOf(read));
                },
                seed: "0000000000b2",
                iter: 40,
                threads: 1
            );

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

    [Fact]
    public void AFailedOrCancelledWriteLeavesNothingAndKeepsTheOld()
    {
        using var folder = new TempFolder();
        folder.Write("main", "old");
        object Attempt(Exception fault)
        {
            using var output = new OutputFiles(force: true);
            output.AddText(folder["main"], "new");
            output.Add(folder["data"], _ => throw fault);
            return output.Commit();
        }

        Fails(ErrorId.WriteFailed, () => Attempt(new IOException("No space left on device")), "free space");
        Assert.Throws<OperationCanceledException>(() => Attempt(new OperationCanceledException()));
        Assert.Equal("old", File.ReadAllText(Assert.Single(Directory.GetFileSystemEntries(folder.Path))));
    }

    [Fact]
    public void AnInputIsNeverReplaced()
    {
        using var folder = new TempFolder();
        var path = Recording(250, "Cz", Noise(50)).Export(folder);
        Fails(ErrorId.OutputIsInput, () => (new EegImport().Read(path) with { Name = "test" }).Export(folder));
    }

    [Fact]
    public void TextFromAFileStaysTextInASpreadsheet()
    {
        using var folder = new TempFolder();
        var path = (Recording(250, "=1+1 Cz", [1.5f], [-2]) with { Markers = [new("@cmd", "a\tb", 0)] }).Export(
            folder,
            EegFormat.Csv
        );
        Assert.Equal("time,'=1+1,Cz\n0,1.5,-2\n", File.ReadAllText(path));
        Assert.Contains("\"'@cmd/a\tb\"", File.ReadAllText(folder["test_events.tsv"]), StringComparison.Ordinal);
    }

    [Fact]
    public void ABidsInputTakesItsSidecarsAndGivesADerivativesTree()
    {
        using var folder = new TempFolder();
        var header = new SimulatedRun(
            new()
            {
                Seconds = 12,
                SlicesPerVolume = 40,
                Name = "sub-01_task-rest",
            }
        ).Save(folder["sub-01/eeg"], force: false).FullName;
        File.Move(header, folder["sub-01/eeg/x"]);
        File.Move(folder["sub-01/eeg/x"], header = folder["sub-01/eeg/sub-01_task-rest_eeg.vhdr"]);
        folder.Write("dataset_description.json", "{}");
        folder.Write("task-rest_bold.json", """{ "RepetitionTime": 2 }""");
        folder.Write("task-other_bold.json", """{ "RepetitionTime": 1 }""");
        folder.Write(
            "sub-01/func/sub-01_task-rest_bold.json",
            new Json { ["SliceTiming"] = Vectors.Table(80, slice => slice % 40 * 0.05) }.ToString()
        );
        var cleaned = new EegImport().Read(header).Then(new Gradient.GradientRemoval());
        Assert.Equal(
            (2, 80, 2),
            (cleaned.Scan.RepetitionTime, cleaned.Scan.SlicesPerVolume, cleaned.Scan.MultibandFactor)
        );

        var main = new CleanExport { Bids = true }.Save(cleaned, folder["derivatives/appear"], force: false, new());
        Assert.Equal(
            Path.GetFullPath(folder["derivatives/appear/sub-01/eeg/sub-01_task-rest_desc-clean_eeg.vhdr"]),
            main.FullName
        );
        Assert.Equal(
            "derivative",
            Json.Read(folder["derivatives/appear/dataset_description.json"]).Text("DatasetType")
        );
        Assert.Equal(250, Json.Read(Path.ChangeExtension(main.FullName, ".json")).Number("SamplingFrequency"));
    }

    [Theory]
    [InlineData(
        "a.bvef",
        "<?xml version=\"1.0\" "
            + "encoding=\"UTF-16\"?><Electrodes><Electrode><Name>e1</Name><Theta>-60</Theta><Phi>-51</Phi><Radius>1</Radius></Electrode></Electrodes>"
    )]
    [InlineData("a.locs", "1\t-39\t0.3333\tE1..\n")]
    [InlineData("a_electrodes.tsv", "name\tx\ty\tz\nE1\t-0.0545\t0.0673\t0.05\nE2\tn/a\tn/a\tn/a\n")]
    public void MontagesPlaceChannelsByName(string name, string text)
    {
        using var folder = new TempFolder();
        var placed = Recording(250, "E1 E2", [0], [0]).Then(new MontageChange { Path = folder.Write(name, text) });
        Assert.InRange(placed.Channels[0].Position.DegreesTo(Position.FromThetaPhi(-60, -51)), 0, 0.1);
        Warned(placed, "E2");
    }

    [Fact]
    public void ElectrodesInAnotherFrameAreCentredAndTurned()
    {
        using var folder = new TempFolder();
        var path = folder.Write(
            "electrodes.tsv",
            "name\tx\ty\tz\n"
                + Lines(
                    SimulatedSubject
                        .Names.Select(name => (name, at: TenFive.PositionOf(name)))
                        .Select(e => Invariant($"{e.name}\t{(90 * e.at.Y) + 5}\t{-90 * e.at.X}\t{(90 * e.at.Z) + 40}"))
                )
        );
        Assert.All(Formats.Montages.MontageReader.Read(path), electrode =>
            Assert.InRange(electrode.Position.DegreesTo(TenFive.PositionOf(electrode.Name)), 0, 0.01)
        );
    }

    [Fact]
    public void APausedEdfJoinsItsRecordsAndMovesItsEvents()
    {
        using var folder = new TempFolder();
        var path = (Recording(100, "Cz", Noise(300)) with { Markers = [new("Stimulus", "S1", 2.5)] }).Export(
            folder,
            EegFormat.Edf
        );
        var text = File.ReadAllText(path, System.Text.Encoding.Latin1)
            .Replace("EDF+C", "EDF+D", StringComparison.Ordinal)
            .Replace("+2\u0014\u0014", "+7\u0014\u0014", StringComparison.Ordinal)
            .Replace("+2.5\u0014", "+7.5\u0014", StringComparison.Ordinal);
        File.WriteAllText(path, text, System.Text.Encoding.Latin1);
        Assert.Equal([new(Marker.SegmentType, "", 2), new("Stimulus", "S1", 2.5)], new EegImport().Read(path).Markers);
    }

    [NeedsFact(Needs.SharedData | Needs.Python)]
    public void RealEdfBdfAndEegLabFilesGiveMnesValues() =>
        ReadLikeMne([
            .. Directory
                .GetFiles(Outside.Data("edf"))
                .Where(path => !path.Contains("uneven", StringComparison.Ordinal)),
            Outside.Data("eeglab/eeglab_data.set"),
        ]);

    [NeedsFact(Needs.SharedData | Needs.Python)]
    public void SlowerSignalsKeepTheirOwnSamplesAndStatusGivesMnesEvents()
    {
        var answer = Outside.Python(
            """
            import mne
            names = mne.io.read_raw_edf(uneven, verbose='error').ch_names
            alone = [mne.io.read_raw_edf(uneven, exclude=[n for n in names if n != name], verbose='error') for name in names]
            out['rates'] = [raw.info['sfreq'] for raw in alone]
            out['fast'], out['slow'] = (raw.get_data()[0] * 1e6 for raw in alone)
            out['events'] = mne.find_events(mne.io.read_raw_bdf(status, verbose='error'), verbose='error')[:, 0]
            """,
            new()
            {
                ["uneven"] = Outside.Data("edf/test_uneven_samp.edf"),
                ["status"] = Outside.Data("edf/test_bdf_stim_channel.bdf"),
            }
        );
        var uneven = new EegImport().Read(Outside.Data("edf/test_uneven_samp.edf"));
        var rows = uneven.Samples.Rows();
        var step = answer.NumberList("rates")[0] / answer.NumberList("rates")[1];
        Close(answer.NumberList("fast"), rows[0], 1e-6 * Vectors.LargestMagnitude(rows[0]));
        var shared = Vectors.Indices(answer.NumberList("slow").Length, i =>
            Math.Abs(Math.IEEERemainder(i * step, 1)) < 1e-9
        );
        Close(
            answer.NumberList("slow").At(shared),
            rows[1].At(shared.Select(i => Numbers.Round(i * step))),
            1e-5 * Vectors.LargestMagnitude(rows[1])
        );
        var status = new EegImport().Read(Outside.Data("edf/test_bdf_stim_channel.bdf"));
        Assert.Equal(answer.NumberList("events"), status.Markers.Select(marker => (double)status.IndexOf(marker.Time)));
    }

    [NeedsFact(Needs.SharedData)]
    public void EpochsAreJoinedAsSegments()
    {
        var epoched = new EegImport().Read(Outside.Data("eeglab/eeglab_data_epochs_ica.set"));
        Assert.Equal(
            (80 * 384, 79),
            (epoched.SampleCount, epoched.Markers.Count(marker => marker.Type == Marker.SegmentType))
        );
        Assert.Equal(
            File.ReadAllBytes(Outside.Data("eeglab/eeglab_data_epochs_ica.fdt"))[^4..],
            BitConverter.GetBytes(epoched.Samples.Rows()[^1][^1])
        );
    }

    [NeedsFact(Needs.Python)]
    public void MneAndSciPyOpenWhatWeWrite()
    {
        using var folder = new TempFolder();
        var clean = ComponentRemoval.Pending(UsualCleaned);
        var answer = Outside.Python(
            """
            import mne
            for key, path in paths.items():
                raw = mne.io.read_raw(path, verbose='error')
                out[key] = raw.get_data('O1')[0] * 1e6
                out[key + 'events'] = sorted(f"{a['description']}@{round(a['onset'] * 250)}" for a in raw.annotations if a['description'] != 'New Segment/')
            out['map'] = mne.preprocessing.read_ica_eeglab(paths['EegLab'], verbose='error').get_components()[:, 0]
            out['position'] = mne.io.read_raw(paths['EegLab'], verbose='error').info['chs'][2]['loc'][:3]
            mat = io.loadmat(mat, simplify_cells=True)
            out['Mat'] = mat['data'][list(mat['channels']).index('O1')]
            out['Matevents'] = sorted(f"{m['type']}/{m['description']}@{int(m['sample']) - 1}" for m in mat['markers'])
            """,
            new()
            {
                ["paths"] = Json.From(
                    new[] { EegFormat.BrainVision, EegFormat.Edf, EegFormat.EegLab }.Select(format =>
                        KeyValuePair.Create(format.ToString(), (object)clean.Export(folder, format))
                    )
                ),
                ["mat"] = clean.Export(folder, EegFormat.Mat),
            }
        );
        foreach (var format in new[] { EegFormat.BrainVision, EegFormat.Edf, EegFormat.EegLab, EegFormat.Mat })
        {
            Close(answer.NumberList(format.ToString()), clean.GetSamples("O1"), format == EegFormat.Edf ? 0.01 : 1e-4);
            Assert.Equal(
                EventMarkers
                    .Of(clean)
                    .Select(item => $"{item.Marker.Label}@{item.Sample}")
                    .Order(StringComparer.Ordinal),
                answer.List<string>(format + "events")
            );
        }

        AtLeast(0.9999, Math.Abs(Correlated(answer.NumberList("map"), clean.Ica.GetMap(1))));
        Assert.InRange(
            answer.NumberList("position") is [var x, var y, var z]
                ? Position.Towards(x, y, z).DegreesTo(TenFive.PositionOf("F7"))
                : 180,
            0,
            0.1
        );
    }

    [NeedsTheory(Needs.Python)]
    [InlineData("v7")]
    [InlineData("v73")]
    public void DataSetsThatOthersWroteAreRead(string version)
    {
        using var folder = new TempFolder();
        Outside.Python(
            """
            import h5py
            data = np.array([[1, 2, 3], [-10, -20, -30]], 'f4')
            if version == 'v7':
                io.savemat(path, dict(nbchan=2, srate=250, pnts=3, trials=1, data=data, chanlocs=np.rec.fromarrays([['Cz', 'Pz']], names='labels'),
                                      event=np.rec.fromarrays([[7.0], [2.0]], names='type,latency')), do_compression=True, appendmat=False)
            else:
                with h5py.File(path, 'w', userblock_size=512) as f:
                    def put(group, name, value):
                        is_text = isinstance(value, str)
                        item = group.create_dataset(name, data=np.array([[ord(c)] for c in value], 'u2') if is_text else np.atleast_2d(value).T, compression='gzip')
                        item.attrs['MATLAB_class'] = np.bytes_('char' if is_text else 'double')
                        return item.ref
                    eeg, refs = f.create_group('EEG'), f.create_group('#refs#')
                    for name, value in dict(nbchan=2., srate=250., pnts=3., trials=1., data=data).items(): put(eeg, name, value)
                    eeg.create_dataset('chanlocs/labels', data=[[put(refs, 'a', 'Cz')], [put(refs, 'b', 'Pz')]], dtype=h5py.ref_dtype)
                    put(eeg, 'event/type', 7.), put(eeg, 'event/latency', 2.)
                open(path, 'r+b').write(b'MATLAB 7.3 MAT-file'.ljust(124) + b'\0\2IM')
            """,
            new() { ["path"] = folder["a.set"], ["version"] = version }
        );
        var read = new EegImport().Read(folder["a.set"]);
        Assert.Equal([-10, -20, -30], read.GetSamples("Pz"));
        Assert.Equal(new("Event", "7", 0.004), Assert.Single(read.Markers));
        Mutate(folder["a.set"], () => MatArray.Read(folder["a.set"]));
    }

    /// <summary>The same rate, names, voltages and event samples as MNE reads.</summary>
    internal static void ReadLikeMne(string[] paths)
    {
        var answer = Outside.Python(
            """
            import mne
            for path in paths:
                raw = mne.io.read_raw(path, verbose='error')
                out[path] = dict(rate=raw.info['sfreq'], count=raw.n_times, names=raw.ch_names, rows=[dict(values=row[::max(1, raw.n_times // 50)]) for row in raw.get_data()],
                                 events=sorted(round(a['onset'] * raw.info['sfreq']) for a in raw.annotations if not a['description'].startswith('New Segment')))
            """,
            new() { ["paths"] = paths }
        );
        foreach (var path in paths)
        {
            var ours = new EegImport().Read(path);
            var theirs = (Json)answer[path];
            Assert.Equal(
                (theirs.Number("rate"), theirs.Number("count"), theirs.List<string>("names").Length),
                (ours.SampleRate, ours.SampleCount, ours.Channels.Count)
            );
            Assert.True(
                path.Contains("duplicate", StringComparison.Ordinal)
                    || path.EndsWith(".set", StringComparison.Ordinal)
                    || theirs.List<string>("names").SequenceEqual(ours.Channels.Select(channel => channel.Name)),
                path
            );
            foreach (
                var (channel, row, other) in ours
                    .Channels.Zip(ours.Samples.Rows(), theirs.List<Json>("rows"))
                    .Where(item => item.First.IsElectrode)
            )
            {
                Close(
                    other.NumberList("values").Select(volts => volts * 1e6),
                    Epochs.Join(row, [(0, row.Length)], Math.Max(1, row.Length / 50)),
                    1e-6 * (1 + Vectors.LargestMagnitude(row))
                );
            }

            if (ours.Channels.All(channel => channel.Kind != ChannelKind.Trigger))
            {
                Assert.Equal(
                    theirs.NumberList("events"),
                    ours.Markers.Where(marker => marker.Type != Marker.SegmentType)
                        .Select(marker => (double)ours.IndexOf(marker.Time)),
                    (a, b) => Math.Abs(a - b) <= (path.EndsWith(".set", StringComparison.Ordinal) ? 1 : 0)
                );
            }
        }
    }

    private static string[] EventsOf(EegRecording recording) =>
        [
            .. EventMarkers
                .Of(recording)
                .Where(item => item.Marker.Type != Marker.SegmentType)
                .Select(item => $"{item.Marker.Label}@{item.Sample}+{item.Length}")
                .Order(StringComparer.Ordinal),
        ];

    private static void Mutate(string path, Action read)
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
