using System;

namespace Sidecad;

/// <summary>A call that failed. Its message is for people.</summary>
public sealed class SidecadException : Exception
{
    internal SidecadException(string code, string reason, string message, Exception? cause = null)
        : base(message, cause)
    {
        Code = code;
        Reason = reason;
    }

    /// <summary>The gRPC status code's name, such as "INVALID_ARGUMENT".</summary>
    public string Code { get; }

    /// <summary>The daemon's stable cause, such as "NOT_STEP"; empty where the daemon did not answer.</summary>
    public string Reason { get; }

    /// <summary>How long to wait before trying again, where the daemon is busy.</summary>
    public TimeSpan? RetryAfter { get; internal set; }
}
