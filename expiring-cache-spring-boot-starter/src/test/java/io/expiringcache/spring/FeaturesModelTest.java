package io.expiringcache.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * Tags, the budget, copies, a secret, refreshes, stale values and transactions together, on each
 * store. -Dmodel.seeds sets how many seeds each store gets, and -Dmodel.seed the first of them.
 * -Dmodel.store picks one store, such as DISK.
 */
class FeaturesModelTest {
  private static final int FIRST_SEED = Integer.getInteger("model.seed", 1);
  private static final int SEEDS = Integer.getInteger("model.seeds", 1);
  private static final int STEPS = Integer.getInteger("model.steps", 300);
  private static final Set<ModelRun.Event> EVENTS = ConcurrentHashMap.newKeySet();

  @ParameterizedTest
  @EnumSource
  @Timeout(3600)
  void everyAnswerIsOneThatTheModelAllows(Deployment.Kind kind, @TempDir Path folder)
      throws IOException {
    assumeTrue(System.getProperty("model.store", kind.name()).equals(kind.name()));
    for (int seed = FIRST_SEED; seed < FIRST_SEED + SEEDS; seed++) {
      try (ModelRun run = new ModelRun(kind, seed, folder, EVENTS)) {
        Throwable failure = catchThrowable(() -> run.run(STEPS));
        if (failure != null) {
          String replay = kind + " fails with -Dmodel.seed=" + seed;
          System.out.println(replay + ", after these steps:\n" + String.join("\n", run.steps));
          throw new AssertionError(
              replay + ", after the steps that it printed: " + failure, failure);
        }
      }
    }
  }

  @AfterAll
  static void theStepsReachedEveryFeature() {
    // One store's steps may be too few for that.
    if (System.getProperty("model.store") == null) {
      assertThat(EVENTS).containsExactlyInAnyOrder(ModelRun.Event.values());
    }
  }
}
