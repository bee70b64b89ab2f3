using System;
using System.Collections;
using System.Collections.Concurrent;
using System.Collections.Generic;
using System.Globalization;
using System.Linq;
using System.Reflection;
using System.Runtime.Serialization;
using System.Runtime.Serialization.Json;
using System.Text;
using System.Xml;

namespace Sidecad;

/// <summary>
/// Proto3 JSON for the generated classes, on the framework's own parser: an add-in shares its process with others,
/// and a JSON package of ours could clash with theirs. What a newer daemon adds is skipped.
/// </summary>
internal static class Json
{
    private static readonly CultureInfo Invariant = CultureInfo.InvariantCulture;
    private static readonly ConcurrentDictionary<Type, Dictionary<string, PropertyInfo>> Properties = new();
    private static readonly ConcurrentDictionary<Type, Dictionary<string, object>> EnumValues = new();

    public static T Read<T>(byte[] text) where T : class, new()
    {
        // This reader presents JSON as XML: a value is an element, with an attribute that gives its type.
        using var reader = JsonReaderWriterFactory.CreateJsonReader(text, XmlDictionaryReaderQuotas.Max);
        reader.MoveToContent();
        return (T?)Read(reader, typeof(T)) ?? new T();
    }

    public static byte[] Write(object message)
    {
        var text = new StringBuilder();
        Write(text, message);
        return Encoding.UTF8.GetBytes(text.ToString());
    }

    private static object? Read(XmlReader reader, Type type)
    {
        switch (reader.GetAttribute("type"))
        {
            case "null":
                reader.Skip();
                return null;
            case "object" or "array":
                return ReadMembers(reader, type);
            default:
                return Parse(reader.ReadElementContentAsString(), Nullable.GetUnderlyingType(type) ?? type);
        }
    }

    private static object ReadMembers(XmlReader reader, Type type)
    {
        var value = Activator.CreateInstance(type);
        var arguments = type.GenericTypeArguments;
        // The reader sets this one key apart where it comes first.
        if (value is IDictionary labels && reader.GetAttribute("__type") is { } first)
        {
            labels["__type"] = first;
        }
        reader.ReadStartElement();
        while (reader.IsStartElement())
        {
            var key = reader.GetAttribute("item") ?? reader.LocalName;
            if (value is IList list)
            {
                list.Add(Read(reader, arguments[0]));
            }
            else if (value is IDictionary map)
            {
                map[Parse(key, arguments[0])] = Read(reader, arguments[1]);
            }
            else if (!PropertiesOf(type).TryGetValue(key, out var property))
            {
                reader.Skip();
            }
            else if (Read(reader, property.PropertyType) is { } member)
            {
                property.SetValue(value, member);
            }
        }
        reader.ReadEndElement();
        return value;
    }

    private static object Parse(string text, Type type)
    {
        if (type.IsEnum)
        {
            return ValuesOf(type).TryGetValue(text, out var known) ? known : Enum.ToObject(type, 0);
        }
        if (type == typeof(DateTimeOffset))
        {
            return DateTimeOffset.Parse(text, Invariant);
        }
        return type == typeof(byte[]) ? Convert.FromBase64String(text) : Convert.ChangeType(text, type, Invariant);
    }

    private static void Write(StringBuilder text, object? value)
    {
        switch (value)
        {
            case null:
                text.Append("null");
                break;
            case bool flag:
                text.Append(flag ? "true" : "false");
                break;
            case Enum member:
                text.Append(member.ToString("D"));
                break;
            case byte[] bytes:
                Quote(text, Convert.ToBase64String(bytes));
                break;
            case DateTimeOffset time:
                Quote(text, time.UtcDateTime.ToString("o", Invariant));
                break;
            case double or float:
                // Quoted, as NaN and the infinities must be. .NET Framework's "R" can lose the last bit.
                Quote(text, Convert.ToDouble(value, Invariant).ToString("G17", Invariant));
                break;
            case IConvertible scalar:
                Quote(text, scalar.ToString(Invariant));
                break;
            case IDictionary map:
                WriteMembers(text, map.Keys.Cast<IConvertible>().Select(key => (key.ToString(Invariant), map[key]))!);
                break;
            case IList list:
                text.Append('[');
                for (var index = 0; index < list.Count; index++)
                {
                    Write(text.Append(index > 0 ? "," : ""), list[index]);
                }
                text.Append(']');
                break;
            default:
                WriteMembers(text, Changed(value));
                break;
        }
    }

    /// <summary>Defaults are left out, so that an older daemon does not meet a field that it has never heard of.</summary>
    private static IEnumerable<(string, object?)> Changed(object message)
    {
        var blank = Activator.CreateInstance(message.GetType());
        foreach (var pair in PropertiesOf(message.GetType()))
        {
            var (value, start) = (pair.Value.GetValue(message), pair.Value.GetValue(blank));
            if (value is ICollection { Count: 0 } ? start is null : !Equals(value, start))
            {
                yield return (pair.Key, value);
            }
        }
    }

    private static void WriteMembers(StringBuilder text, IEnumerable<(string Name, object? Value)> members)
    {
        var separator = "";
        text.Append('{');
        foreach (var (name, value) in members)
        {
            Quote(text.Append(separator), name);
            Write(text.Append(':'), value);
            separator = ",";
        }
        text.Append('}');
    }

    private static void Quote(StringBuilder text, string value)
    {
        text.Append('"');
        foreach (var letter in value)
        {
            _ = letter is < ' ' or '"' or '\\' ? text.AppendFormat(Invariant, "\\u{0:x4}", (int)letter) : text.Append(letter);
        }
        text.Append('"');
    }

    private static Dictionary<string, PropertyInfo> PropertiesOf(Type type) => Properties.GetOrAdd(type, static type =>
        type.GetProperties().ToDictionary(property =>
            char.ToLowerInvariant(property.Name[0]) + property.Name.Substring(1).TrimEnd('_')));

    private static Dictionary<string, object> ValuesOf(Type type) => EnumValues.GetOrAdd(type, static type =>
        type.GetFields(BindingFlags.Public | BindingFlags.Static).ToDictionary(
            field => field.GetCustomAttribute<EnumMemberAttribute>().Value, field => field.GetValue(null)));
}
