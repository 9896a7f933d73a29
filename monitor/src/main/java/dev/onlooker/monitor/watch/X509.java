package dev.onlooker.monitor.watch;

import dev.onlooker.witness.merkle.Hash;
import dev.onlooker.witness.wire.MalformedException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A TBSCertificate, read only as far as its names. It notes where the fields are and copies
 * nothing. A fault that may hide a name is kept as its {@link #flaw}, and the other names are still
 * read.
 */
final class X509 {
  static final int OTHER_NAME = 0;
  static final int EMAIL = 1;
  static final int DNS = 2;
  static final int URI = 6;
  static final int IP = 7;

  static final int VERSION_TAG = 0xa0;
  static final int EXTENSIONS_TAG = 0xa3;

  private static final byte[] COMMON_NAME = Der.oid("2.5.4.3");
  private static final byte[] ALT_NAMES = Der.oid("2.5.29.17");

  /** One subject alternative name: the number of its kind, and its contents. */
  @SuppressWarnings("ArrayRecordComponent")
  record AltName(int tag, byte[] value) {}

  /** The fields that every certificate has, in their order. */
  enum Field {
    SERIAL,
    ALGORITHM,
    ISSUER,
    VALIDITY,
    SUBJECT,
    KEY
  }

  private static final int FIELDS = Field.values().length;

  private final byte[] bytes;
  private final Der whole;
  private final @Nullable Der version;

  /** Where each field starts, and where the last ends. */
  private final int[] starts = new int[FIELDS + 1];

  private final List<Der> commonNames = new ArrayList<>(1);
  private final List<Der> altNames = new ArrayList<>(4);

  /** Each list of extensions. A sound certificate has one at most. */
  private final List<Der> extensionLists = new ArrayList<>(1);

  private @Nullable String flaw;

  private X509(byte[] bytes, Der outside) throws MalformedException {
    this.bytes = bytes;
    this.whole = outside.next(Der.SEQUENCE, "the TBSCertificate");
    Der fields = whole.inside();
    boolean hasVersion =
        fields.peek() == VERSION_TAG && fields.copy().unwrap().peek() == Der.INTEGER;
    this.version = hasVersion ? fields.unwrap().next().copy() : null;
    for (int i = 0; i < FIELDS; i++) {
      starts[i] = fields.next().start();
    }
    starts[FIELDS] = fields.to();
    try {
      readSubject();
    } catch (MalformedException e) {
      note("the subject", e);
    }
    try {
      readOptionalFields(fields);
    } catch (MalformedException e) {
      note("the extensions", e);
    }
  }

  static X509 ofCertificate(byte[] der) throws MalformedException {
    return ofCertificate(der, 0, der.length);
  }

  static X509 ofCertificate(byte[] bytes, int from, int to) throws MalformedException {
    return new X509(bytes, new Der(bytes, from, to).next(Der.SEQUENCE, "the certificate").inside());
  }

  static X509 ofTbs(byte[] bytes, int from, int to) throws MalformedException {
    return new X509(bytes, new Der(bytes, from, to));
  }

  private void readSubject() throws MalformedException {
    Der subject = before(Field.SUBJECT).next(Der.SEQUENCE, "it").inside();
    while (subject.hasNext()) {
      Der attributes = subject.next().inside();
      while (attributes.hasNext()) {
        Der attribute = attributes.next().inside();
        try {
          if (attribute.nextOid().holds(COMMON_NAME)) {
            commonNames.add(attribute.next());
            if (!attribute.isNarrowString() || !isAscii(attribute)) {
              requireText(attribute);
            }
          }
        } catch (MalformedException e) {
          note("the subject", e);
        }
      }
    }
  }

  private boolean isAscii(Der string) {
    int bits = 0;
    for (int i = string.from(); i < string.to(); i++) {
      bits |= bytes[i];
    }
    return bits >= 0;
  }

  private static void requireText(Der string) throws MalformedException {
    var unused = string.text();
  }

  private void readOptionalFields(Der fields) throws MalformedException {
    while (fields.hasNext()) {
      if (fields.peek() == EXTENSIONS_TAG) {
        extensionLists.add(fields.unwrap().next(Der.SEQUENCE, "their list").copy());
        readExtensions(fields.inside());
      } else if (!isUniqueId(fields.next().tag())) {
        note("the extensions", new MalformedException("an unknown field is in their place"));
      }
    }
  }

  private static boolean isUniqueId(int tag) {
    return tag == 0x81 || tag == 0x82;
  }

  private void readExtensions(Der extensions) throws MalformedException {
    while (extensions.hasNext()) {
      Der extension = extensions.next().inside();
      try {
        if (extension.nextOid().holds(ALT_NAMES)) {
          readAltNames(valueOf(extension).inside());
        }
      } catch (MalformedException e) {
        note("an extension", e);
      }
    }
  }

  private void readAltNames(Der value) throws MalformedException {
    Der names = value.next(Der.SEQUENCE, "the list of alternative names").inside();
    while (names.hasNext()) {
      altNames.add(names.next().copy());
    }
    // Some CAs end the list with a zero byte. Anything longer may be names that it leaves out.
    if (value.hasNext() && !Arrays.equals(bytes, value.to(), value.limit(), new byte[1], 0, 1)) {
      throw new MalformedException("other bytes follow the list of alternative names");
    }
  }

  /** Moves from an extension's identifier to its value. */
  private static Der valueOf(Der extension) throws MalformedException {
    if (extension.peek() == Der.BOOLEAN) {
      extension.next();
    }
    return extension.next(Der.OCTET_STRING, "its value");
  }

  private void note(String where, MalformedException fault) {
    if (flaw == null) {
      flaw = where + " cannot be read: " + fault.getMessage();
    }
  }

  /** Why it may have more names than could be read. */
  Optional<String> flaw() {
    return Optional.ofNullable(flaw);
  }

  /** What the cursors that it gives point into. Nobody may change it, or move those cursors. */
  byte[] bytes() {
    return bytes;
  }

  List<Der> commonNameElements() {
    return commonNames;
  }

  List<Der> altNameElements() {
    return altNames;
  }

  List<Der> extensionLists() {
    return extensionLists;
  }

  Der whole() {
    return whole;
  }

  Optional<Der> version() {
    return Optional.ofNullable(version);
  }

  /** A new cursor, whose next element is the field. */
  @SuppressWarnings("EnumOrdinal") // The fields are declared in their order in a certificate.
  Der before(Field field) {
    return new Der(bytes, starts[field.ordinal()], whole.to());
  }

  /** A new cursor over what follows the key. */
  Der optionalFields() {
    return new Der(bytes, starts[FIELDS], whole.to());
  }

  @SuppressWarnings("EnumOrdinal") // The fields are declared in their order in a certificate.
  byte[] encoded(Field field) {
    return Arrays.copyOfRange(bytes, starts[field.ordinal()], starts[field.ordinal() + 1]);
  }

  /** Those of every kind, from every such extension. */
  List<AltName> altNames() {
    return altNames.stream()
        .map(name -> new AltName(name.tag() & Der.NUMBER, name.contents()))
        .toList();
  }

  /** The value of each extension with this identifier, as far as they can be read. */
  List<byte[]> extensions(byte[] oid) {
    var values = new ArrayList<byte[]>(1);
    try {
      for (Der list : extensionLists) {
        for (Der extensions = list.inside(); extensions.hasNext(); ) {
          Der extension = extensions.next().inside();
          if (extension.peek() == Der.OID && extension.next().holds(oid)) {
            values.add(valueOf(extension).contents());
          }
        }
      }
    } catch (MalformedException e) {
      return values;
    }
    return values;
  }

  byte[] spki() {
    return encoded(Field.KEY);
  }

  Hash key() {
    return SubjectKeys.id(spki());
  }

  /** The same for a precertificate and its certificate. */
  Hash id() {
    return Precertificates.sharedId(this);
  }

  /** Its DNS names and then its addresses. */
  List<String> names() {
    return CertificateNames.of(this).all();
  }

  /** Those that can be read, in a new map. */
  Map<Hit.Fact, String> facts() {
    return CertificateFacts.of(this);
  }
}
