package dev.onlooker.witness.vault;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.sun.jna.Function;
import com.sun.jna.Memory;
import com.sun.jna.Native;
import com.sun.jna.NativeLibrary;
import com.sun.jna.Pointer;
import com.sun.jna.ptr.PointerByReference;
import dev.onlooker.witness.crypto.SigningException;
import dev.onlooker.witness.wire.NativeLibraries;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * The few PKCS #11 calls that signing takes, for 64-bit Linux and macOS. The JDK's own provider has
 * no EdDSA. Every structure used here is three machine words.
 */
final class Cryptoki {
  static final long PUBLIC_KEY = 2;
  static final long PRIVATE_KEY = 3;
  static final long LABEL = 0x3;
  static final long ID = 0x102;
  static final long EC_POINT = 0x181;

  private static final long CLASS = 0x0;
  private static final long KEY_TYPE = 0x100;
  private static final long EDWARDS_KEY = 0x40;
  private static final long EDDSA = 0x1057;
  private static final long OS_LOCKING_OK = 2;
  private static final long SERIAL_SESSION = 4;
  private static final long USER = 1;
  private static final long ALREADY_LOGGED_IN = 0x100;
  private static final long ALREADY_INITIALIZED = 0x191;
  private static final Set<Long> PIN_REFUSED = Set.of(0xa0L, 0xa1L, 0xa2L, 0xa4L);
  private static final int MAX_RESULTS = 256;
  private static final int TOKEN_INFO_BYTES = 512;

  /** Where each function stands in {@code CK_FUNCTION_LIST}, after the version. */
  private static final Map<String, Integer> POSITIONS =
      Map.ofEntries(
          Map.entry("C_Initialize", 0),
          Map.entry("C_GetSlotList", 4),
          Map.entry("C_GetTokenInfo", 6),
          Map.entry("C_OpenSession", 12),
          Map.entry("C_CloseSession", 13),
          Map.entry("C_Login", 18),
          Map.entry("C_GetAttributeValue", 24),
          Map.entry("C_FindObjectsInit", 26),
          Map.entry("C_FindObjects", 27),
          Map.entry("C_FindObjectsFinal", 28),
          Map.entry("C_SignInit", 42),
          Map.entry("C_Sign", 43));

  /** JNA unloads a module that nothing refers to. */
  private final NativeLibrary module;

  private final Pointer functions;

  Cryptoki(Path file) {
    if (longSize() != Long.BYTES) {
      throw new SigningException("PKCS #11 needs 64-bit Linux or macOS");
    }
    module = open(file);
    functions = functionList(module, file);
    long status = invoke("C_Initialize", (Object) new long[] {0, 0, 0, 0, OS_LOCKING_OK, 0});
    check("C_Initialize", status == ALREADY_INITIALIZED ? 0 : status);
  }

  /** The first use of JNA unpacks its own native code. */
  private static synchronized int longSize() {
    try {
      return NativeLibraries.load("jna.tmpdir", List.of(), () -> Native.LONG_SIZE);
    } catch (NativeLibraries.NoFolderException | LinkageError e) {
      throw new SigningException(
          "PKCS #11 needs JNA's native library, which does not load: " + e.getMessage());
    }
  }

  private static NativeLibrary open(Path file) {
    try {
      return NativeLibrary.getInstance(file.toString());
    } catch (LinkageError e) {
      // JNA's first line is its own, and the second is the system's.
      String cause =
          file.isAbsolute() && Files.notExists(file)
              ? "no such file"
              : String.valueOf(e.getMessage())
                  .lines()
                  .skip(1)
                  .findFirst()
                  .orElse("no reason given");
      throw new SigningException(
          file + " does not load as a PKCS #11 module (" + cause + "); check its path");
    }
  }

  /** It is the one function that a module must export, and p11-kit's export no other. */
  private static Pointer functionList(NativeLibrary module, Path file) {
    var list = new PointerByReference();
    try {
      check(
          "C_GetFunctionList",
          module.getFunction("C_GetFunctionList").invokeLong(new Object[] {list}));
    } catch (UnsatisfiedLinkError e) {
      throw new SigningException(file + " is not a PKCS #11 module: it has no C_GetFunctionList");
    }
    if (list.getValue() == null) {
      throw new SigningException(file + " is not a PKCS #11 module: it lists no functions");
    }
    return list.getValue();
  }

  /** The slots that hold a token, by the token's label. */
  Map<String, Long> slots() {
    long[] slots = new long[MAX_RESULTS];
    long[] count = {slots.length};
    call("C_GetSlotList", (byte) 1, slots, count);
    var byLabel = new LinkedHashMap<String, Long>();
    for (int i = 0; i < count[0]; i++) {
      byte[] info = new byte[TOKEN_INFO_BYTES];
      // A proxy shows every module's slots, and an unreadable card in one must not hide the rest.
      if (invoke("C_GetTokenInfo", slots[i], info) == 0) {
        byLabel.put(new String(info, 0, 32, UTF_8).strip(), slots[i]);
      }
    }
    return byLabel;
  }

  /** A session that is logged in, or empty if the PIN was refused. */
  Optional<Long> logIn(long slot, byte[] pin) {
    long[] session = {0};
    call("C_OpenSession", slot, SERIAL_SESSION, 0L, 0L, session);
    long status = invoke("C_Login", session[0], USER, pin, (long) pin.length);
    if (status == 0 || status == ALREADY_LOGGED_IN) {
      return Optional.of(session[0]);
    }
    close(session[0]);
    check("C_Login", PIN_REFUSED.contains(status) ? 0 : status);
    return Optional.empty();
  }

  void close(long session) {
    // A session that is already gone is as good as closed.
    var unused = invoke("C_CloseSession", session);
  }

  /** The Edwards-curve keys of one class. */
  long[] find(long session, long objectClass) {
    try (var values = new Memory(2L * Long.BYTES)) {
      values.write(0, new long[] {objectClass, EDWARDS_KEY}, 0, 2);
      long at = Pointer.nativeValue(values);
      call(
          "C_FindObjectsInit",
          session,
          new long[] {CLASS, at, Long.BYTES, KEY_TYPE, at + Long.BYTES, Long.BYTES},
          2L);
      long[] objects = new long[MAX_RESULTS];
      long[] count = {0};
      call("C_FindObjects", session, objects, (long) objects.length, count);
      call("C_FindObjectsFinal", session);
      return Arrays.copyOf(objects, (int) count[0]);
    }
  }

  byte[] attribute(long session, long object, long type) {
    try (var value = new Memory(1024)) {
      long[] template = {type, Pointer.nativeValue(value), value.size()};
      call("C_GetAttributeValue", session, object, template, 1L);
      return value.getByteArray(0, (int) template[2]);
    }
  }

  byte[] sign(long session, long privateKey, byte[] message) {
    call("C_SignInit", session, new long[] {EDDSA, 0, 0}, privateKey);
    byte[] signature = new byte[64];
    call(
        "C_Sign",
        session,
        message,
        (long) message.length,
        signature,
        new long[] {signature.length});
    return signature;
  }

  private void call(String function, Object... arguments) {
    check(function, invoke(function, arguments));
  }

  private long invoke(String function, Object... arguments) {
    Pointer code =
        functions.getPointer((1L + requireNonNull(POSITIONS.get(function))) * Long.BYTES);
    if (code == null) {
      throw new SigningException("the PKCS #11 module " + module.getName() + " has no " + function);
    }
    return Function.getFunction(code).invokeLong(arguments);
  }

  private static void check(String function, long status) {
    if (status != 0) {
      throw new SigningException(
          "PKCS #11 %s failed with code 0x%x; check the token".formatted(function, status));
    }
  }
}
