// whamm report
import type { Argv } from "yargs";
import { parseReport } from "../../report/json.js";
import { sumReports } from "../../report/sum.js";
import { readInput, sourceOf } from "../files/input-file.js";
import { ONE } from "../options/option-kinds.js";
import { checkOutputPath } from "../files/output-file.js";
import { REPORT_OPTIONS, reportSettings, type ReportOptions } from "../options/report-options.js";
import { showRows } from "../reporting.js";

interface Options extends ReportOptions {
  readonly files: string[];
  readonly "output-path"?: string;
  readonly app?: string;
}

export const options = (yargs: Argv): Argv<Options> =>
  yargs
    .positional("files", {
      type: "string",
      array: true,
      demandOption: true,
      describe: "Reports saved as json",
    })
    .options({
      ...REPORT_OPTIONS,
      "output-path": {
        ...ONE,
        alias: ["o", "report"],
        describe: "Where to write; standard output by default",
      },
      app: { ...ONE, alias: "a", describe: "The original module, for the disassembly in html" },
    });

export async function handler(argv: Options): Promise<void> {
  const { files, app, "output-path": path = "-" } = argv;
  const settings = reportSettings(argv, path);
  checkOutputPath(path, app === undefined ? files : [...files, app]);
  const reports = files.map((file) => parseReport(sourceOf(readInput(file)).text, file));
  await showRows(sumReports(reports), settings, path, app === undefined ? undefined : readInput(app));
}
