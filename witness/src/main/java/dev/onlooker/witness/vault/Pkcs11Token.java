package dev.onlooker.witness.vault;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.onlooker.witness.crypto.PublicKey;
import dev.onlooker.witness.crypto.SigningException;
import dev.onlooker.witness.wire.Bytes;
import dev.onlooker.witness.wire.MalformedException;
import dev.onlooker.witness.wire.Text;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A PKCS #11 token. After a failure it logs in again, so a token that comes back is picked up. */
public final class Pkcs11Token implements Vault {
  private static final int POINT_BYTES = 32;

  private record Session(
      long handle, Map<String, PublicKey> byLabel, Map<PublicKey, Long> privateHalves) {}

  private final Cryptoki module;
  private final String label;
  private final byte[] pin;
  private @Nullable Session session;
  private boolean pinRefused;

  public Pkcs11Token(Path module, String label, String pin) {
    this.module = new Cryptoki(module);
    this.label = label;
    this.pin = pin.getBytes(UTF_8);
  }

  /** Keys are named by their labels. */
  @Override
  public synchronized Map<String, PublicKey> keys() {
    return session().byLabel;
  }

  @Override
  public synchronized byte[] sign(PublicKey key, byte[] message) {
    Session open = session();
    try {
      Long privateHalf = open.privateHalves.get(key);
      if (privateHalf == null) {
        throw new SigningException(this + " no longer holds this witness's key");
      }
      return module.sign(open.handle, privateHalf, message);
    } catch (SigningException e) {
      session = null;
      module.close(open.handle);
      throw e;
    }
  }

  private Session session() {
    if (session == null) {
      Map<String, Long> slots = module.slots();
      Long slot = slots.get(label);
      if (slot == null) {
        throw new SigningException(this + " is not there; the module has " + slots.keySet());
      }
      // Tokens lock after a few wrong PINs, so a refused one is never tried again.
      Optional<Long> handle = pinRefused ? Optional.empty() : module.logIn(slot, pin);
      pinRefused = handle.isEmpty();
      session = survey(handle.orElseThrow(() -> new SigningException(this + " refused the PIN")));
    }
    return session;
  }

  /** The two halves of a key share an ID and a label. */
  private Session survey(long handle) {
    Function<Long, List<Bytes>> identity =
        object ->
            Stream.of(Cryptoki.ID, Cryptoki.LABEL)
                .map(type -> Bytes.of(module.attribute(handle, object, type)))
                .toList();
    var privateKeys = new HashMap<List<Bytes>, Long>();
    for (long object : module.find(handle, Cryptoki.PRIVATE_KEY)) {
      privateKeys.put(identity.apply(object), object);
    }
    var found = new Session(handle, new LinkedHashMap<>(), new HashMap<>());
    for (long object : module.find(handle, Cryptoki.PUBLIC_KEY)) {
      Long privateHalf = privateKeys.get(identity.apply(object));
      Optional<PublicKey> key = ed25519(module.attribute(handle, object, Cryptoki.EC_POINT));
      if (privateHalf != null && key.isPresent()) {
        found.byLabel.put(
            new String(module.attribute(handle, object, Cryptoki.LABEL), UTF_8), key.get());
        found.privateHalves.put(key.get(), privateHalf);
      }
    }
    return found;
  }

  /** Some tokens wrap the point in a DER octet string. Ed448 keys are of the same type. */
  private static Optional<PublicKey> ed25519(byte[] point) {
    try {
      return Optional.of(
          PublicKey.ed25519(
              point.length == POINT_BYTES + 2
                  ? Arrays.copyOfRange(point, 2, point.length)
                  : point));
    } catch (MalformedException e) {
      return Optional.empty();
    }
  }

  @Override
  public String toString() {
    return "the PKCS #11 token " + Text.quote(label);
  }
}
