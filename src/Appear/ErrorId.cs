using Appear.Recipes;

namespace Appear;

/// <summary>The stable ids of everything that can go wrong. Scripts match on the names.</summary>
public enum ErrorId
{
    FileNotFound,
    FileUnreadable,
    FileChanged,
    UnsupportedFormat,
    InvalidFile,
    TruncatedData,
    NonFiniteSamples,
    LimitExceeded,
    InvalidParameter,
    StageOutOfOrder,
    ChannelNotFound,
    PositionsMissing,
    MarkerNotFound,
    NotEnoughData,
    ScanNotFound,
    ScanTimingAmbiguous,
    PulseLogNotFound,
    PulseLogAmbiguous,
    PulseLogMismatch,
    HeartbeatsNotFound,
    OutputExists,
    OutputIsInput,
    WriteFailed,
    InvalidRecipe,
    NewerFormat,
    QualityLimit,
    RunFailed,
    SlurmFailed,
    SliceTimingUnknown,
    VolumeCountMismatch,
    GeometryMismatch,
    PupilDataMissing,
    Unexpected,
}
