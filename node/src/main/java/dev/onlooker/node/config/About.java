package dev.onlooker.node.config;

import dev.onlooker.witness.wire.Internal;
import dev.onlooker.witness.wire.MalformedException;
import java.net.URI;
import java.util.Optional;

/**
 * How others reach this node and its operator.
 *
 * @param contact an e-mail address or a URL, as the operator wrote it
 * @param publicUrl the address of the public listener, as seen from outside
 */
@Internal
public record About(Optional<String> contact, Optional<URI> publicUrl) {
  static final About NONE = new About(Optional.empty(), Optional.empty());

  static About read(Setting root) {
    Setting contact =
        root.get("contact").isSet() ? root.get("contact") : root.get("http").get("contact");
    return new About(
        contact.ifSet(given -> given.as(About::contact)),
        root.get("publicUrl").ifSet(url -> url.as(Urls::parse)));
  }

  private static String contact(String text) throws MalformedException {
    if (!text.matches("[^\\p{Cc}]{1,200}")) {
      throw new MalformedException("expected an e-mail address or a URL, on one line");
    }
    return text;
  }
}
