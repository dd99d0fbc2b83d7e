/* The flow chart of Stone et al. (2008), figure 4. */
#include "base/arithmetic.h"
#include "base/cpu.h"
#include "base/signals.h"
#include "classic/flags.h"
#include "run/report.h"
#include "run/run.h"

static void integrate(Run *run) {
  run_set_up(run);
  run_write_outputs(run);
  while (run_goes_on(run)) {
    run_advance(run);
    run_renew_ghosts(run);
    run_adapt(run);
    run_choose_step(run);
    report_cycle(run);
    run_write_outputs(run);
  }
  run_finish(run);
}

int main(int argc, char **argv) {
  cpu_check();
  Run run = {.clocks.launch = comm_wall_time(), .amend_physics = classic_flags_apply};
  comm_start(&argc, &argv);
  arithmetic_check();
  signals_listen();
  run.line = command_line_read(argc, argv);
  if (!report_information(&run.line)) {
    run_plan(&run);
    if (run.line.dry_run) {
      report_plan(&run);
    } else {
      integrate(&run);
    }
    run_free(&run);
  }
  comm_stop();
  return EXIT_SUCCESS;
}
