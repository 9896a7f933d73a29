package dev.onlooker.node.fuzz;

import com.code_intelligence.jazzer.api.HookType;
import com.code_intelligence.jazzer.api.MethodHook;
import java.lang.invoke.MethodHandle;

/**
 * Makes every signature verify while fuzzing, so that the fuzzer reaches what is read after one.
 */
public final class Credulous {
  private Credulous() {}

  @MethodHook(
      type = HookType.REPLACE,
      targetClassName = "dev.onlooker.witness.crypto.PublicKey",
      targetMethod = "verify")
  @MethodHook(
      type = HookType.REPLACE,
      targetClassName = "dev.onlooker.witness.crypto.PublicKey",
      targetMethod = "verifySha256")
  public static boolean verify(MethodHandle method, Object key, Object[] arguments, int id) {
    return true;
  }
}
