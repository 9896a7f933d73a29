package dev.onlooker.monitor.match;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.onlooker.witness.wire.Bytes;
import java.util.Base64;
import java.util.Optional;

/**
 * A match as the store lists it.
 *
 * @param seq its place in the order of finding, which no other match ever has
 * @param json {@link Match#toJson}, with {@code foundAt}
 */
public record StoredMatch(long seq, ObjectNode json) {
  /**
   * What is kept to show to others.
   *
   * @param proof a tlog-proof of {@code entry}
   * @param certificate in DER
   */
  public record Files(Bytes entry, Bytes proof, Optional<Bytes> certificate) {
    public Optional<String> certificatePem() {
      Base64.Encoder lines = Base64.getMimeEncoder(64, new byte[] {'\n'});
      return certificate.map(
          der ->
              "-----BEGIN CERTIFICATE-----\n"
                  + lines.encodeToString(der.toArray())
                  + "\n-----END CERTIFICATE-----\n");
    }
  }
}
