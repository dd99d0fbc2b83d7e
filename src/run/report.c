#include "run/report.h"

#include "base/signals.h"
#include "mesh/layout.h"
#include "mesh/refine/regions.h"
#include "prob/registry.h"
#include "run/forecast.h"
#include "run/timing.h"
#include "run/turns.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

bool report_information(const CommandLine *line) {
  if (comm_world().rank == 0 && line->show_help) {
    command_line_print_usage(stdout);
  }
  if (comm_world().rank == 0 && (line->show_help || line->show_configuration)) {
    build_print(stdout);
  }
  if (comm_world().rank == 0 && line->show_keys) {
    printf(
        "# Input keys\n\nThis page is the output of `athena --keys`. Letter case does not matter "
        "in a key. The defaults of\n`problem` and of `<method>` are those given to configure.\n\n");
    settings_print_keys(stdout);
    riemann_print(stdout);
    modules_print(stdout);
    printf("## `<outputN>`\n\n");
    keys_print(stdout, series_keys);
    registry_print(stdout);
  }
  return line->show_help || line->show_configuration || line->show_keys;
}

static bool speaks(const Run *run) {
  return run->mesh.comm.rank == 0 && run->settings.log.out_level >= 0;
}

/* MPICH's launcher hides a terminal behind a pipe, and Open MPI's hides a file behind a terminal.
 * So the user may also ask for the progress line. */
static bool on_terminal(const Run *run) {
  const char *style = run->settings.log.progress;
  return strcmp(style, "auto") == 0 ? isatty(STDOUT_FILENO) && !getenv("OMPI_COMM_WORLD_SIZE")
                                    : strcmp(style, "line") == 0;
}

void report_line(const Run *run, const char *format, ...) {
  if (speaks(run)) {
    va_list arguments;
    va_start(arguments, format);
    vprintf(format, arguments);
    va_end(arguments);
  }
}

static void print_parameters(const Run *run) {
  static const char rule[] = "# --------------------- PAR_DUMP -----------------------\n";
  Buffer text = {0};
  input_format(run->input, &text);
  printf("%s\n%s", rule, text.bytes);
  build_print(stdout);
  printf("\n%s", rule);
  free(text.bytes);
}

static void print_mesh(const Run *run) {
  layout_print(&run->mesh, stdout);
  if (mesh_is_refined(&run->mesh)) {
    regions_print(&run->mesh, &run->settings.refinement, stdout);
  }
}

/* Inputs written for Athena 4.2 keep to its limit. */
static void print_courant_hint(const Run *run) {
  const Method *method = &run->method;
  if (run->mesh.domain.ndim == 3 && method->cour_no <= 0.5 && method->safe_cour_no > 0.5) {
    printf(
        "cour_no = %g is lower than 3D needs: %g, the default, would make steps up to %.2g times "
        "as long\n",
        method->cour_no, method->safe_cour_no, method->safe_cour_no / method->cour_no);
  }
}

void report_plan(const Run *run) {
  if (run->mesh.comm.rank == 0) {
    print_parameters(run);
    print_mesh(run);
    forecast_print(run, stdout);
    print_courant_hint(run);
  }
}

static char *log_path(const Run *run, const char *extension) {
  const char *id = run->settings.job.problem_id;
  const int rank = run->mesh.comm.rank;
  return memory_format(run->outputs.per_rank ? (rank ? "id%3$d/%1$s-id%3$d.%2$s" : "id0/%1$s.%2$s")
                       : rank                ? "%1$s-id%3$d.%2$s"
                                             : "%1$s.%2$s",
                       id, extension, rank);
}

static bool has_log_files(const Run *run) {
  const LogSettings *log = &run->settings.log;
  return log->file_open &&
         (run->mesh.comm.rank == 0 || log->child_out_level >= 0 || log->child_err_level >= 0);
}

static void open_logs(const Run *run) {
  char *fault = NULL;
  fflush(NULL);
  for (int stream = STDOUT_FILENO; stream <= STDERR_FILENO && has_log_files(run) && !fault;
       stream++) {
    char *path = log_path(run, stream == STDOUT_FILENO ? "out" : "err");
    const int file =
        open(path, O_WRONLY | O_CREAT | (run->restart.path ? O_APPEND : O_TRUNC), 0666);
    if (file < 0 || dup2(file, stream) < 0) {
      fault = memory_format("cannot write %s: %s", path, strerror(errno));
    } else {
      close(file);
    }
    free(path);
  }
  error_if_any(fault);
  free(fault);
}

static void print_date(const Run *run, const char *what) {
  const time_t now = time(NULL);
  char date[32];
  report_line(run, "Simulation %s on %s", what, ctime_r(&now, date));
}

void report_start(Run *run) {
  open_logs(run);
  print_date(run, "started");
  if (speaks(run) && !on_terminal(run)) {
    for (int n = 0; n < run->outputs.count; n++) {
      if (n == 0 || run->outputs.series[n].block != run->outputs.series[n - 1].block) {
        printf("\nAdded out%d", run->outputs.series[n].block);
      }
    }
    printf("\n");
    print_parameters(run);
  }
  char *modules = modules_describe(&run->modules);
  if (speaks(run)) {
    print_mesh(run);
    fputs(modules ? modules : "", stdout);
    print_courant_hint(run);
    if (run->restart.path) {
      printf("Restarted from %s\n", run->restart.path);
    }
    printf("\nSetup complete, entering main loop...\n\n");
    if (!on_terminal(run)) {
      printf("cycle=%lld time=%e next dt=%e\n", (long long)run->mesh.cycle, run->mesh.time,
             run->mesh.dt);
    }
    fflush(stdout);
  }
  free(modules);
  timing_start(run);
}

static void draw_progress(Run *run) {
  const Mesh *mesh = &run->mesh;
  const TimeSettings *limits = &run->settings.time;
  const double elapsed = comm_wall_time() - run->clocks.loop_start;
  const double cycles = (double)(mesh->cycle - run->first_cycle);
  double whole = mesh->time / limits->tlim;
  double left = (limits->tlim - mesh->time) / (mesh->time - run->first_time);
  if (limits->nlim > 0) {
    whole = fmax(whole, (double)mesh->cycle / (double)limits->nlim);
    left = fmin(left, (double)(limits->nlim - mesh->cycle) / cycles);
  }
  const long seconds = lround(fmin(left * elapsed, 3.5e7));
  printf("\r%5.1f%%  time %.4g  cycle %lld  %.3g M cell updates/s  %ld:%02ld:%02ld left\033[K",
         100 * whole, mesh->time, (long long)mesh->cycle, 1e-6 * run->updates[1] / elapsed,
         seconds / 3600, seconds / 60 % 60, seconds % 60);
  fflush(stdout);
  run->clocks.shown = comm_wall_time();
}

/* Only where it is the Courant condition that limits the step. */
static void print_level_hint(Run *run) {
  const Mesh *mesh = &run->mesh;
  if (mesh->tree.finest == 0 || mesh->deal.by_level || run->health.wastes_steps ||
      run->longest_dt < run->stepper.stable_dt) {
    return;
  }
  const double gain = turns_find_gain(run);
  run->health.wastes_steps = gain > 1.5;
  if (run->health.wastes_steps) {
    report_interrupt(run);
    report_line(run, "With time/by_level = 1 this mesh would need %.2g times fewer cell updates\n",
                gain);
  }
}

void report_cycle(Run *run) {
  const Mesh *mesh = &run->mesh;
  const int every = run->settings.log.iflush;
  timing_note_cycle(run);
  print_level_hint(run);
  if (speaks(run) && !on_terminal(run)) {
    printf("cycle=%lld time=%e next dt=%e last dt=%e\n", (long long)mesh->cycle, mesh->time,
           mesh->dt, run->step_taken);
    if (every > 0 && mesh->cycle % every == 0) {
      fflush(stdout);
    }
  } else if (speaks(run) && comm_wall_time() > run->clocks.shown + 0.2) {
    draw_progress(run);
  }
}

void report_interrupt(Run *run) {
  if (run->clocks.shown > 0) {
    draw_progress(run);
    printf("\n");
    run->clocks.shown = 0;
  }
}

void report_end_of_loop(Run *run) {
  const Mesh *mesh = &run->mesh;
  char *timing = timing_describe(run);
  report_interrupt(run);
  char *signal = comm_first_text(mesh->comm, run->stop == STOP_SIGNAL ? signals_caught() : NULL);
  if (signal) {
    report_line(run, "Caught %s: Terminating program execution\n", signal);
  }
  free(signal);
  report_line(run, "\nterminating on %s\n",
              run->stop == STOP_CYCLES      ? "cycle limit"
              : run->stop == STOP_WALL_TIME ? "wall-time limit"
              : run->stop == STOP_SIGNAL    ? "signal"
                                            : "time limit");
  report_line(run, "  tlim= %e   nlim= %lld\n  time= %e  cycle= %lld\n", run->settings.time.tlim,
              (long long)run->settings.time.nlim, mesh->time, (long long)mesh->cycle);
  report_line(run, "%s", timing);
  free(timing);
  if (mesh->repaired > 0 || mesh->floored > 0) {
    report_line(run, "cells repaired: %lld, floored: %lld\n", (long long)mesh->repaired,
                (long long)mesh->floored);
  }
}

void report_end(const Run *run) {
  for (int n = 0; n < run->outputs.count; n++) {
    const Series *series = &run->outputs.series[n];
    if (series->least_ever <= series->most_ever) {
      report_line(run, "Global min/max for %s: %g %g\n", series->keys.out, series->least_ever,
                  series->most_ever);
    }
  }
  report_line(run, "\n");
  print_date(run, "terminated");
  fflush(NULL);
  for (int n = 0; n < 2 && has_log_files(run) && run->settings.log.lazy; n++) {
    char *path = log_path(run, n == 0 ? "out" : "err");
    struct stat status;
    if (stat(path, &status) == 0 && status.st_size == 0) {
      unlink(path);
    }
    free(path);
  }
}
