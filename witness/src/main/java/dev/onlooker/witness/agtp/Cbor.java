package dev.onlooker.witness.agtp;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.exc.StreamConstraintsException;
import com.fasterxml.jackson.dataformat.cbor.CBORFactory;
import com.fasterxml.jackson.dataformat.cbor.CBORGenerator;
import com.fasterxml.jackson.dataformat.cbor.CBORParser;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.Limits;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * CBOR as plain values: {@code Long}, {@code String}, {@link Bytes}, {@code List}, {@code Map} and
 * {@link Tagged}. Writing is deterministic (RFC 8949, 4.2.1).
 */
final class Cbor {
  record Tagged(int tag, Object value) {}

  /** Stands for what no AGTP field holds: floats, booleans, null and integers beyond 63 bits. */
  enum Other {
    VALUE
  }

  private static final CBORFactory FACTORY =
      CBORFactory.builder()
          .streamReadConstraints(
              StreamReadConstraints.builder().maxNestingDepth(Limits.NESTING).build())
          .build();

  private Cbor() {}

  /** Reads exactly one value; {@code what} names it in an error. */
  static Object decode(byte[] bytes, String what) throws MalformedException {
    try (CBORParser parser = FACTORY.createParser(bytes)) {
      Object value = read(parser, parser.nextToken(), bytes, what);
      if (parser.currentLocation().getByteOffset() != bytes.length) {
        throw new MalformedException(what + " is not one CBOR value: more bytes follow");
      }
      return value;
    } catch (StreamConstraintsException e) {
      throw new MalformedException(what + " is nested deeper than the limit of " + Limits.NESTING);
    } catch (IOException | RuntimeException e) {
      // Jackson lets unchecked exceptions out for some malformed tags and lengths.
      throw new MalformedException(what + " is not valid CBOR");
    }
  }

  private static Object read(
      CBORParser parser, @Nullable JsonToken token, byte[] source, String what)
      throws IOException, MalformedException {
    if (token == null) {
      throw new MalformedException(what + " is empty or cut short");
    }
    int tag = parser.getCurrentTag();
    Object value =
        switch (token) {
          case START_OBJECT -> readMap(parser, source, what);
          case START_ARRAY -> readList(parser, source, what);
          case VALUE_STRING -> parser.getText();
          case VALUE_EMBEDDED_OBJECT -> Bytes.of(parser.getBinaryValue());
          case VALUE_NUMBER_INT ->
              parser.getNumberType() == JsonParser.NumberType.BIG_INTEGER
                  ? Other.VALUE
                  : (Object) parser.getLongValue();
          default -> Other.VALUE;
        };
    return tag < 0 ? value : new Tagged(tag, value);
  }

  private static List<Object> readList(CBORParser parser, byte[] source, String what)
      throws IOException, MalformedException {
    var list = new ArrayList<Object>();
    while (parser.nextToken() != JsonToken.END_ARRAY) {
      list.add(read(parser, parser.currentToken(), source, what));
    }
    return list;
  }

  private static Map<Object, Object> readMap(CBORParser parser, byte[] source, String what)
      throws IOException, MalformedException {
    var map = new LinkedHashMap<Object, Object>();
    while (parser.nextToken() == JsonToken.FIELD_NAME) {
      // Jackson gives every key as text. Its first byte says whether it was an integer.
      int majorType = (source[(int) parser.currentTokenLocation().getByteOffset()] & 0xff) >> 5;
      String name = parser.currentName();
      Object key = majorType <= 1 ? (Object) Long.valueOf(name) : name;
      if (map.put(key, read(parser, parser.nextToken(), source, what)) != null) {
        throw new MalformedException(what + " has the key " + Text.quote(name) + " twice");
      }
    }
    return map;
  }

  static byte[] encode(Object value) {
    var out = new ByteArrayOutputStream();
    try (CBORGenerator generator = FACTORY.createGenerator(out)) {
      write(generator, value);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return out.toByteArray();
  }

  /** Writes a value that was read from outside. */
  static Bytes rewrite(Object decoded, String what) throws MalformedException {
    try {
      return Bytes.of(encode(decoded));
    } catch (IllegalArgumentException e) {
      throw new MalformedException(what + " holds a float, a boolean or null");
    }
  }

  private static void write(CBORGenerator out, Object value) throws IOException {
    if (value instanceof Long number) {
      out.writeNumber(number);
    } else if (value instanceof String text) {
      // Unlike writeString, this never splits long text into chunks.
      byte[] utf8 = text.getBytes(UTF_8);
      out.writeUTF8String(utf8, 0, utf8.length);
    } else if (value instanceof Bytes bytes) {
      out.writeBinary(bytes.toArray());
    } else if (value instanceof Tagged tagged) {
      out.writeTag(tagged.tag());
      write(out, tagged.value());
    } else if (value instanceof List<?> list) {
      out.writeStartArray(list, list.size());
      for (Object item : list) {
        write(out, item);
      }
      out.writeEndArray();
    } else if (value instanceof Map<?, ?> map) {
      writeMap(out, map);
    } else {
      throw new IllegalArgumentException("CBOR cannot hold a " + value.getClass());
    }
  }

  private static void writeMap(CBORGenerator out, Map<?, ?> map) throws IOException {
    var sorted = new TreeMap<byte[], Map.Entry<?, ?>>(Arrays::compareUnsigned);
    map.entrySet().forEach(entry -> sorted.put(encode(entry.getKey()), entry));
    out.writeStartObject(map, map.size());
    for (Map.Entry<?, ?> entry : sorted.values()) {
      if (entry.getKey() instanceof Long label) {
        out.writeFieldId(label);
      } else {
        out.writeFieldName((String) entry.getKey());
      }
      write(out, entry.getValue());
    }
    out.writeEndObject();
  }
}
