package dev.onlooker.witness.agtp;

import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** The fields of a CBOR map. An underscore in a key reads as a hyphen. */
final class CborFields {
  private final Map<Object, Object> values = new LinkedHashMap<>();
  private final String what;

  CborFields(Object decoded, String what) throws MalformedException {
    this.what = what;
    if (!(decoded instanceof Map<?, ?> map)) {
      throw new MalformedException(what + " is not a CBOR map");
    }
    for (Map.Entry<?, ?> entry : map.entrySet()) {
      Object key = entry.getKey() instanceof String text ? text.replace('_', '-') : entry.getKey();
      if (values.put(key, entry.getValue()) != null) {
        throw new MalformedException(what + " has " + Text.quote(key.toString()) + " twice");
      }
    }
  }

  static CborFields decode(byte[] bytes, String what) throws MalformedException {
    return new CborFields(Cbor.decode(bytes, what), what);
  }

  Set<Object> keys() {
    return values.keySet();
  }

  boolean has(Object key) {
    return values.containsKey(key);
  }

  Optional<Object> find(Object key) {
    return Optional.ofNullable(values.get(key));
  }

  long integer(Object key) throws MalformedException {
    return get(key, Long.class, "an integer of at most 2^63 - 1");
  }

  long unsigned(String key) throws MalformedException {
    long value = integer(key);
    if (value < 0) {
      throw new MalformedException(what + " has a negative \"" + key + '"');
    }
    return value;
  }

  String text(String key) throws MalformedException {
    return get(key, String.class, "text");
  }

  Bytes bytes(Object key) throws MalformedException {
    return get(key, Bytes.class, "a byte string");
  }

  List<?> list(String key) throws MalformedException {
    return get(key, List.class, "an array");
  }

  private <T> T get(Object key, Class<T> type, String expected) throws MalformedException {
    Object value = values.get(key);
    if (value == null) {
      throw new MalformedException(what + " has no \"" + key + '"');
    }
    if (!type.isInstance(value)) {
      throw new MalformedException("\"" + key + "\" in " + what + " must be " + expected);
    }
    return type.cast(value);
  }
}
