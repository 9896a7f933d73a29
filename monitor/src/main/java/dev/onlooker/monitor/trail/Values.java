package dev.onlooker.monitor.trail;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Internal;
import dev.onlooker.witness.wire.Json;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.math.BigInteger;
import java.time.DateTimeException;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** Reads a record's fields. What is missing or malformed is {@link Broken}. */
@Internal
public final class Values {
  public static final String ZEROS = "0".repeat(2 * Hash.LENGTH);
  private static final String BASE58 = "123456789ABCDEFGHJKLMNPQRSTUVWXYZabcdefghijkmnopqrstuvwxyz";
  private static final int MAX_BASE58 = 8192;

  private Values() {}

  public static boolean hasAll(JsonNode record, String... keys) {
    return Stream.of(keys).allMatch(record::has);
  }

  public static String text(JsonNode record, String key) {
    return require(record, key, JsonNode::isTextual, "text").textValue();
  }

  /** Null and absent read as empty, which is how most chains begin. */
  public static String textOrEmpty(JsonNode record, String key) {
    return record.hasNonNull(key) ? text(record, key) : "";
  }

  public static long number(JsonNode record, String key) {
    return require(
            record,
            key,
            value -> value.isIntegralNumber() && value.longValue() >= 0,
            "a whole number")
        .longValue();
  }

  public static ObjectNode object(JsonNode record, String key) {
    return (ObjectNode) require(record, key, JsonNode::isObject, "an object");
  }

  /** The objects in a list, which may be absent. */
  public static List<ObjectNode> objects(JsonNode record, String key) {
    return !record.hasNonNull(key)
        ? List.of()
        : require(
                record,
                key,
                list -> list.isArray() && list.valueStream().allMatch(JsonNode::isObject),
                "a list of objects")
            .valueStream()
            .map(ObjectNode.class::cast)
            .toList();
  }

  private static JsonNode require(
      JsonNode record, String key, Predicate<JsonNode> test, String expected) {
    JsonNode value = record.path(key);
    if (!test.test(value)) {
      throw new Broken(key + (value.isMissingNode() ? " is missing" : " is not " + expected));
    }
    return value;
  }

  /** A time with no zone is in UTC, and a space may stand for the T. */
  public static OffsetDateTime time(JsonNode record, String key) {
    String text = text(record, key).replace(' ', 'T');
    try {
      boolean zoned =
          text.endsWith("Z")
              || text.endsWith("z")
              || text.indexOf('+') > 0
              || text.lastIndexOf('-') > 7;
      return zoned
          ? OffsetDateTime.parse(text)
          : LocalDateTime.parse(text).atOffset(ZoneOffset.UTC);
    } catch (DateTimeException e) {
      throw new Broken(key + " is not an RFC 3339 time", Text.quote(text));
    }
  }

  /** As Python's {@code isoformat} writes it. */
  public static String pythonTime(OffsetDateTime time) {
    return DateTimeFormatter.ofPattern(
            time.getNano() < 1000 ? "uuuu-MM-dd'T'HH:mm:ssxxx" : "uuuu-MM-dd'T'HH:mm:ss.SSSSSSxxx")
        .format(time);
  }

  /** An object of just these fields, with null for those that are absent. */
  public static ObjectNode pick(JsonNode record, String keys) {
    ObjectNode picked = Json.object();
    for (String key : keys.split(" ", -1)) {
      picked.set(key, record.get(key));
    }
    return picked;
  }

  /** Hex or either base64, after any label such as {@code sha256:} or {@code 0x}. */
  public static byte[] bytes(String text, String what) {
    String bare = text.substring(text.lastIndexOf(':') + 1);
    String digits = bare.startsWith("0x") ? bare.substring(2) : bare;
    try {
      return (digits.length() % 2 == 0 && digits.chars().allMatch(HexFormat::isHexDigit)
              ? Bytes.fromHex(digits, what)
              : Bytes.fromAnyBase64(bare, what))
          .toArray();
    } catch (MalformedException e) {
      throw new Broken(what + " is neither hex nor base64", Text.quote(text));
    }
  }

  public static byte[] bytes(JsonNode record, String key) {
    return bytes(text(record, key), key);
  }

  public static Hash hash(String text, String what) {
    byte[] bytes = bytes(text, what);
    if (bytes.length != Hash.LENGTH) {
      throw new Broken(what + " is not a hash of 32 bytes", Text.quote(text));
    }
    return Hash.at(bytes, 0);
  }

  public static Hash hash(JsonNode record, String key) {
    return hash(text(record, key), key);
  }

  public static Hash sha256(String text) {
    return Hash.sha256(text.getBytes(UTF_8));
  }

  /** Bitcoin's alphabet, as in a {@code did:key}. */
  public static byte[] base58(String text, String what) {
    if (text.length() > MAX_BASE58 || text.chars().anyMatch(c -> BASE58.indexOf(c) < 0)) {
      throw new Broken(what + " is not base58");
    }
    BigInteger value = BigInteger.ZERO;
    // Ten digits fit in a long, and a post-quantum signature has thousands.
    for (int from = 0; from < text.length(); from += 10) {
      long digits = 0;
      long scale = 1;
      for (int i = from; i < Math.min(from + 10, text.length()); i++) {
        digits = digits * BASE58.length() + BASE58.indexOf(text.charAt(i));
        scale *= BASE58.length();
      }
      value = value.multiply(BigInteger.valueOf(scale)).add(BigInteger.valueOf(digits));
    }
    byte[] signed = value.toByteArray();
    int zeros = text.length() - text.replaceFirst("^1+", "").length();
    return Bytes.concat(
        new byte[zeros], Arrays.copyOfRange(signed, signed[0] == 0 ? 1 : 0, signed.length));
  }
}
