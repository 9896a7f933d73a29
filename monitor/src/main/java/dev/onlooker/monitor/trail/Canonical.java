package dev.onlooker.monitor.trail;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.wire.Internal;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;

/** The forms in which trails hash and sign their JSON. */
@Internal
public enum Canonical {
  /** RFC 8785. */
  JCS(Order.UTF_16, JsonNumbers.ECMASCRIPT, 0),
  /** RFC 8785, but with large integers exact, so that no two records share a form. For leaves. */
  WHOLE(Order.UTF_16, JsonNumbers.EXACT, 0),
  /** RFC 8785 with DEL and the C1 controls escaped, as Rust's {@code is_control} has it. */
  JCS_RUST(Order.UTF_16, JsonNumbers.EXACT, 0x9f),
  /** Python's {@code json.dumps} with sorted keys and no spaces. */
  PYTHON(Order.CODE_POINT, JsonNumbers.PYTHON, 0xffff),
  /** The same with {@code ensure_ascii=False}. */
  PYTHON_UTF8(Order.CODE_POINT, JsonNumbers.PYTHON, 0),
  /** The same with its default separators, which have spaces. */
  PYTHON_SPACED(Order.CODE_POINT, JsonNumbers.PYTHON, 0xffff),
  /** {@code jq -cS}, given its own output. */
  JQ(Order.CODE_POINT, JsonNumbers.WRITTEN, 0x7f),
  JQ_1_6(Order.CODE_POINT, JsonNumbers.JQ_1_6, 0x7f),
  /** No spaces, and the keys as they come. */
  UNSORTED(Order.GIVEN, JsonNumbers.WRITTEN, 0);

  private enum Order {
    UTF_16,
    CODE_POINT,
    GIVEN
  }

  private final Order order;
  private final JsonNumbers numbers;

  /** The characters from DEL up to this one are escaped. */
  private final int lastEscaped;

  Canonical(Order order, JsonNumbers numbers, int lastEscaped) {
    this.order = order;
    this.numbers = numbers;
    this.lastEscaped = lastEscaped;
  }

  /** The value's bytes, less some of its top-level fields. */
  public byte[] of(JsonNode value, String... without) {
    var text = new StringBuilder(1024);
    write(value, List.of(without), text);
    return text.toString().getBytes(UTF_8);
  }

  public Hash sha256(JsonNode value, String... without) {
    return Hash.sha256(of(value, without));
  }

  private void write(JsonNode value, List<String> without, StringBuilder out) {
    if (value.isTextual()) {
      quote(value.textValue(), out);
    } else if (value.isObject()) {
      out.append('{');
      int start = out.length();
      for (Map.Entry<String, JsonNode> field : fields(value)) {
        if (!without.contains(field.getKey())) {
          quote(field.getKey(), out.length() == start ? out : separate(',', out));
          write(field.getValue(), List.of(), separate(':', out));
        }
      }
      out.append('}');
    } else if (value.isArray()) {
      out.append('[');
      for (int i = 0; i < value.size(); i++) {
        write(value.get(i), List.of(), i == 0 ? out : separate(',', out));
      }
      out.append(']');
    } else {
      out.append(
          value.isNumber()
              ? numbers.print(value)
              : value.isMissingNode() ? "null" : value.asText());
    }
  }

  private StringBuilder separate(char mark, StringBuilder out) {
    return this == PYTHON_SPACED ? out.append(mark).append(' ') : out.append(mark);
  }

  private List<Map.Entry<String, JsonNode>> fields(JsonNode object) {
    var fields = new ArrayList<>(object.properties());
    if (order != Order.GIVEN) {
      fields.sort(
          order == Order.UTF_16
              ? Map.Entry.comparingByKey()
              : (a, b) -> byCodePoint(a.getKey(), b.getKey()));
    }
    return fields;
  }

  private static int byCodePoint(String a, String b) {
    for (int i = 0; i < Math.min(a.length(), b.length()); i++) {
      if (a.charAt(i) != b.charAt(i)) {
        return Integer.compare(a.codePointAt(i), b.codePointAt(i));
      }
    }
    return a.length() - b.length();
  }

  private void quote(String text, StringBuilder out) {
    out.append('"');
    int plain = 0;
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      if (c < ' '
          || c == '"'
          || c == '\\'
          || (c >= 0x7f && (c <= lastEscaped || isUnpaired(text, i)))) {
        int brief = "\"\\\b\f\n\r\t".indexOf(c);
        out.append(text, plain, i)
            .append('\\')
            .append(
                brief >= 0
                    ? "\"\\bfnrt".substring(brief, brief + 1)
                    : "u" + HexFormat.of().toHexDigits(c));
        plain = i + 1;
      }
    }
    (plain == 0 ? out.append(text) : out.append(text, plain, text.length())).append('"');
  }

  /** UTF-8 would make every one of these the same question mark. */
  private static boolean isUnpaired(String text, int i) {
    char c = text.charAt(i);
    return Character.isHighSurrogate(c)
        ? text.codePointAt(i) == c
        : Character.isLowSurrogate(c) && (i == 0 || !Character.isHighSurrogate(text.charAt(i - 1)));
  }
}
