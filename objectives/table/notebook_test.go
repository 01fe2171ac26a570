package table_test

import (
	"fmt"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/simplifiedchinese"

	"github.com/vernier/vernier/objectives/table"
)

const (
	reaction     = "{variables: {temp: [20, 120], time: {domain: [1, 60], unit: min}}, objectives: {yield: maximize}}"
	reactionRows = "[40 50] [yield:41]; [60 20] [yield:72]; [80 10] [yield:55]"
)

func encoded(e encoding.Encoding, text string) string {
	text, _ = e.NewEncoder().String(text)
	return text
}

// notebooks all hold the same three measurements.
var notebooks = map[string]string{
	"summaries":          "run,temp,time,yield\n1,40,50,41\n2,60,20,72\n3,80,10,55\nMean,60,26.7,56\nMax,80,50,72\nMin.,40,10,41\nStd. Dev.,20,20.8,15.5\n",
	"named samples":      "sample,temp,time,yield\nA,40,50,41\nB,60,20,72\nC,80,10,55\nBest,60,20,72\nAverage (n=3),60,26.67,56\n* by NMR,,,\n",
	"caption last":       "temp,time,yield,note\n40,50,41,\n60,20,72,best so far\n80,10,55,\n60,26.7,56,average\n",
	"caption second":     "date,entry,temp,time,yield\n2024-01-02,1,40,50,41\n2024-01-02,2,60,20,72\n2024-01-03,3,80,10,55\n,Median,60,20,55\n",
	"caption in a knob":  "temp,time,yield\n40,50,41\n60,20,72\n80,10,55\nMax,50,72\n",
	"unknown caption":    "No.,temp,time,yield\n1,40,50,41\n2,60,20,72\n3,80,10,55\nKeskiarvo,60,26.7,56\nHajonta,20,21,16\n",
	"no caption":         "No.,temp,time,yield\n1,40,50,41\n2,60,20,72\n3,80,10,55\n,180,80,168\n",
	"describe":           ",temp,time,yield\n0,40,50,41\n1,60,20,72\n2,80,10,55\ncount,3,3,3\nmean,60,26.7,56\n25%,50,15,48\nmax,80,50,72\n",
	"subtotal":           "sample,temp,time,yield\nA,40,50,41\nB,60,20,72\nMean,50,35,56.5\nC,80,10,55\n",
	"summary on top":     "run,temp,time,yield\nMax,80,50,72\nMin,40,10,41\n1,40,50,41\n2,60,20,72\n3,80,10,55\n",
	"a person named Max": "operator,temp,time,yield\nMax,40,50,41\nAda,60,20,72\nMax,80,10,55\n",
	"units in cells":     "temp,time,yield\n40 °C,50 min,41%\n60℃,20min,72 %\n80 degC,1e1 mins,55\n",
	"units in names":     "temp/°C,time(min),yield %\n40,50,41\n60,20,72\n80,10,55\n",
	"row of units":       "temp,time,yield\n°C,minutes,%\n40,50,41\n60,20,72\n80,10,55\n",
	"row of types":       ",temp,time,yield,cpu\nTYPE,DATA,DATA,DATA,METADATA\n0,40,50,41,3\n1,60,20,72,4\n2,80,10,55,3\n",
	"Ray Tune":           "done,trial_id,yield,time_total_s,config/temp,config/time\nTrue,t0,41,3,40,50\nTrue,t1,72,4,60,20\nTrue,t2,55,5,80,10\n",
	"MLflow":             "run_id,status,metrics.yield,params.temp,params.time,tags.user\na,FINISHED,41,40,50,x\nb,FINISHED,72,60,20,x\nc,FINISHED,55,80,10,x\nd,KILLED,1,90,5,x\n",
	"Shift-JIS":          encoded(japanese.ShiftJIS, "temp,time,yield,備考\n40,50,41,白い沈殿ができた\n60,20,72,溶液は透明、再測定する\n80,10,55,\n"),
	"GBK":                encoded(simplifiedchinese.GBK, "temp,time,yield,memo\n40,50,41,白色沉淀\n60,20,72,溶液透明\n80,10,55,一\n"),
}

func TestNotebooksGiveTheirMeasurementsAndNoMore(t *testing.T) {
	for name, text := range notebooks {
		def, err := load(t, reaction, text)
		if err != nil {
			t.Errorf("%s: %v", name, err)
		} else if got := rowsOf(def); got != reactionRows {
			t.Errorf("%s: %s\n%q", name, got, def.Notices)
		}
		def, err = drafted(text)
		if err != nil {
			t.Errorf("draft of %s: %v", name, err)
			continue
		}
		space := def.Problem.Space
		if got := fmt.Sprint(space.Names(), space[0].Low, space[0].High, def.Problem.Objective.Name, len(def.Imported)); got != "[temp time] 40 80yield3" {
			t.Errorf("draft of %s: %s\n%q", name, got, def.Notices)
		}
	}
}

func TestWhatIsInDoubtIsSaid(t *testing.T) {
	const pooling = "{variables: {pool: {values: [avg, max, sum]}, x: [0, 1]}, objectives: {loss: minimize}}"
	for _, c := range [][3]string{
		{reaction, "temp,time,yield\n40,50,41\n60,20,72\n80,10,55\n60,26.7,56", "(line 5): its numbers are a mean"},
		{reaction, "temp,time,yield\n40,50 min,41\n60,2 h,72", "(line 3): time is in h, not min"},
		{reaction, "temp,time,yield\n40 °C,50,41\n333 K,20,72", "2 rows not used (lines 2-3): temp is in several units (°C, K)"},
		{reaction, "temp,time,yield\n40,50,41%\n60,20,0.72", "(line 2): yield is in % in some cells"},
		{reaction, "temp,time,yield\n40,50,>99%\n60,20,41% (38%)\n60,20,41a\n60,20,7 approx\n60,20,5", "4 rows not used (lines 2-5): yield is not a number"},
		{reaction, "temp,time,yield\n40,50,41%", "(41% is 41): yield in %"},
		{reaction, "temp,time,yield\n°C,h,%\n40,50,41", "is in h, and the problem has time in min"},
		{reaction, strings.Repeat("remark\n", 101) + "temp,time,yield\n40,10,41", "t.csv:102: this seems to be the header, but it is past the limit of 100 rows"},
		{reaction, strings.Repeat("key,value\n", 150) + "temp,time,yield\n40,10,41", "t.csv:151: this seems to be the header"},
		{reaction, notebooks["Shift-JIS"], "line 1 is not UTF-8, and seems to be in a code page"},
		{reaction, "run,temp,time,yield,note\n1,40,10,41,\n2,60,20,72,\n3,60,20,72,best", "used 3 of 3 rows"},
		{reaction, ",name,temp,time,yield\n0,A,40,10,41\n1,B,60,20,72\n2,Max,60,20,72", "used 2 of 3 rows"},
		{pooling, "pool,x,loss\navg,0.1,1\nsum,0.2,2\nmax,0.2,2", "used 3 of 3 rows"},
		{pooling, "pool,x,loss\navg,41%,1", "its range seems to be a fraction"},
		{pooling, "params.pool,params.x,params.loss,metrics.loss\navg,0.1,mse,1", "columns not used: params.loss"},
		{simple, "x,y,time\n1,2,30", "columns not used: time"},
		{"{variables: {温度: [0, 99]}, objectives: {収率: maximize}}", encoded(japanese.ShiftJIS, "温度,収率\n40,41"), "read as Shift-JIS"},
	} {
		def, err := load(t, c[0], c[1])
		got := fmt.Sprint(err)
		if err == nil {
			got = strings.Join(def.Notices, "\n")
		}
		if !strings.Contains(got, c[2]) {
			t.Errorf("%.80q: no %q in\n%s", c[1], c[2], got)
		}
	}
}

func TestDraftsJudgeColumnsByTheirValues(t *testing.T) {
	for text, wants := range map[string][]string{
		"temp,time,yield\n40,10,41\n60,20,55\n80,5,72":                                                         {"time: {domain: [5, 20]"},
		"solvent,y\nWater ,1\nwater,2\nethanol,3":                                                              {"solvent: {values: [ethanol, water]}"},
		"ring,y\nc1ccccc1,1\nC1CCCCC1,2":                                                                       {"[C1CCCCC1, c1ccccc1]"},
		"width,y\n1,5\n16,4\n2,3\nauto,2\n4,7\n4.0,8":                                                          {"width: {values: [1, 2, 4, 16, auto]}"},
		"additive,y\nnone,5\nLiCl,4":                                                                           {"[LiCl, none]"},
		"pool,x,y\nmean,1,5\nmax,3,4\nmean,2,9\nmax,7,1":                                                       {"pool: {values: [max, mean]}"},
		"mix,x,y\n80:20,1,5\n50:50,3,4":                                                                        {`mix: {values: ["50:50", "80:20"]}`},
		"Versuch,x,y\n11,5,1\n12,3,7\n13,5,2\n14,9,9":                                                          {"#   Versuch: row numbers"},
		"entry,x,y\n7,5,1\n2,3,7":                                                                              {"#   entry: row numbers"},
		"threads,runtime\n1,9\n2,5\n3,4\n4,4.5":                                                                {"threads: {domain: [1, 4]", "{runtime: minimize}"},
		"index,state,y\n1.33,solid,1\n1.5,liquid,2":                                                            {"index: {domain", "state: {values"},
		"when,x,y\n1704103200,5,1\n1704103950,3,7\n1704104100,4,2":                                             {"#   when: dates or times"},
		"Date,Start,x,y\n45293,1/2/24 9:00,5,1\n45294,1/3/24 9:30,3,7":                                         {"#   Date, Start: dates or times"},
		"Created,Runtime,p,accuracy\n2024-01-01T10:00:00Z,498,0.2,0.6\n2024-01-01T11:00:00Z,510,0.4,0.7":       {"Created: dates", "observables: [Runtime]"},
		"x,yield,colour,spare\n1,2,red,\n2,3,blue,":                                                            {"colour: text where", "spare: empty"},
		"x,hold,yield\n1,10 min,2\n2,2 h,3":                                                                    {"hold: it is in several units (min, h)"},
		"flow,yield\n5 sccm,2%\n7 sccm,3%":                                                                     {"unit: sccm"},
		"params.loss,metrics.loss\nmse,1\nmae,2":                                                               {"params.loss: {values", "{metrics.loss: minimize}"},
		"solvent,base,yield\nwater,KOH,n.d.\nwater,NaOH,5\nTHF,KOH,7":                                          {"solvent: {values: [THF, water]}"},
		"temp,time,yield\n40,10,\n60,20,":                                                                      {"the column yield holds no numbers, so the table lacks a result"},
		"a,b,c,yield\n1,5,2,tbd\n2,3,1,tbd":                                                                    {"the column yield holds no numbers"},
		"T (°C),t (h),y\n40,2,1\n60,1,5":                                                                       {"T: {domain: [40, 60]", "t: {domain: [1, 2]"},
		"time,x,y\n0,5,1\n1.3,3,7\n2.9,4,2\n4,1,1\n5.2,3,3":                                                    {"#   time: dates or times"},
		"time,x,y\n1,5,1\n2,5,7\n5,5,2\n10,5,1\n30,5,3":                                                        {"time: {domain: [1, 30]"},
		"entry,temp\n1,40\n2,60":                                                                               {"only temp varies, so the table lacks a result"},
		"value,params_n\n-,-\n4,1\n3,5":                                                                        {"n: {domain: [1, 5]"},
		"x,PCE [%]\n1,2\n2,3":                                                                                  {"{PCE: maximize}"},
		"x,tensileStrength\n1,2\n2,3":                                                                          {"{tensileStrength: maximize}"},
		"x,uptake (%)\n1,2\n2,3":                                                                               {"{uptake: maximize}", "uptake does not say whether more is better"},
		"x,impurity%\n1,2\n2,3":                                                                                {"{impurity: minimize}"},
		"x,yield_loss\n1,2\n2,3":                                                                               {"{yield_loss: minimize}", "change that to maximize"},
		"a,t,b,c,y\n1,5,0,0,1\n0,7,0.5,0.5,2\n0.33,6,0.33,0.33,3\n0.2,9,0.8,0,4":                               {`- "a + b + c == 1"`},
		"oil,wax (g),y\n10,190,1\n50,150,2\n35,165,3\n120,80,4\n70,130,2":                                      {`- "oil + wax == 200"`},
		"a,b,c,d,y\n10,90,0.5,0.5,1\n50,50,0.1,0.9,2\n35,65,0.7,0.3,3":                                         {`- "a + b == 100"`, `- "c + d == 1"`},
		"base,base_smiles,t,y\nTEA,CCN(CC)CC,1,5\nDIPA,CC(C)NC(C)C,2,3\nTEA,CCN(CC)CC,4,1":                     {"#   base_smiles: follows from base"},
		"angle,ligand,t,y\n145,A,1,1\n170,B,1,2\n182,C,3,3\n145,A,2,4\n170,B,3,5\n182,C,2,6":                   {"#   angle: follows from ligand", "t: {domain"},
		"cas,t,y\n7087-68-5,1,5\n7732-18-5,1,3\n7087-68-5,2,3":                                                 {`cas: {values: ["7087-68-5", "7732-18-5"]}`},
		"value,params_penalty,params_n\n4,l2,1\n3,,5\n2,,9\n5,l2,3":                                            {"penalty: {values: [l2, None]}"},
		"param_depth,param_c,mean_test_neg_mse,std_test_neg_mse\n3,1,-4,1\n,1,-3,2\n3,2,-2,1\n,2,-1,1":         {"depth: {values: [3, None]}", "{mean_test_neg_mse: maximize}"},
		"param_a,split0_test_score,mean_test_score,rank_test_score\n1,0.5,0.6,2\n2,0.8,0.7,1":                  {"{mean_test_score: maximize}", "split0_test_score, rank_test_score: statuses"},
		"command,mean,stddev,median,user,system,min,max,parameter_n\np 1,2,1,2,1,1,1,3,1\np 4,1,2,1,2,2,0,2,4": {"  n: {domain: [1, 4]", "{mean: minimize}", "command: statuses"},
		"command,mean,stddev,median,user,system,min,max\ngzip,2,1,2,1,1,1,3\nxz,1,2,1,2,2,0,2":                 {"command: {values: [gzip, xz]}", "{mean: minimize}"},
		"arm_name,flops,loss,is_feasible,lr\n0_0,9,2,True,0.1\n1_0,7,3,False,0.2":                              {"  lr: {domain", "{loss: minimize}", "observables: [flops]", "is_feasible: statuses"},
		"temp,yield\n40,1\n40,2":                                                                               {"no column varies that could be a knob"},
		strings.Repeat("remark\n", 101) + "a,b\n1,2":                                                           {"limit of 100 rows"},
	} {
		var draft []byte
		var doubts []string
		raw, err := table.Parse("t.csv", []byte(text), nil)
		if err == nil {
			draft, doubts, err = raw.Draft()
		}
		got := fmt.Sprint(string(draft), doubts, err)
		for _, want := range wants {
			if !strings.Contains(got, want) {
				t.Errorf("%.80q: no %q in\n%s", text, want, got)
			}
		}
		if def, again := drafted(text); err == nil && (again != nil || len(def.Imported) < len(raw.Rows)-strings.Count(text, "n.d.")) {
			t.Errorf("%q: its draft does not take every row: %v", text, again)
		}
	}
}

func TestADraftSeesNoRelationInADesignOrByChance(t *testing.T) {
	for _, text := range []string{
		"a,b,y\n40,30,1\n60,10,2\n40,30,3",
		"a,b,c,y\n0,0,0,1\n1,0,1,2\n0,1,1,3\n1,1,0,4\n0,0,0,2\n1,0,1,3\n0,1,1,4\n1,1,0,5",
		"solvent,base,y\nwater,KOH,1\nTHF,NaOH,2\nwater,KOH,3",
		"ligand,t,y\nA,60,1\nB,60,2\nC,60,3\nD,60,4\nD,40,5\nD,80,6",
	} {
		def, err := drafted(text)
		if knobs := strings.Count(text[:strings.Index(text, "\n")], ","); err != nil || def.Problem.Rules != nil || len(def.Problem.Space) != knobs {
			t.Errorf("%q: %+v, %v", text, def, err)
		}
	}
}

func TestRowsStillToBeMeasuredGiveADraftItsRanges(t *testing.T) {
	def, err := drafted("ligand,t,priority,out\nA,80,1,PENDING\nB,40,0,PENDING\nC,60,0,PENDING\nB,60,0,PENDING\nA,40,-1,11\nB,60,-1,32")
	if err != nil {
		t.Fatal(err)
	}
	said := strings.Join(def.Notices, "\n")
	if p := def.Problem; p.Objective.Name != "out" || len(p.Space) != 2 || len(p.Space[0].Labels) != 3 || p.Space[1].High != 80 ||
		rowsOf(def) != "[0 40] [out:11]; [1 60] [out:32]" || !strings.Contains(said, "out is not measured yet") || strings.Contains(said, "summary") {
		t.Errorf("%+v", def)
	}
}

func TestWordsUnderErrorFailARow(t *testing.T) {
	for cells, want := range map[[3]string]string{
		{"", "pump stalled", "no"}: "[40 50] [yield:41]; [60 20] [yield:72] error: pump stalled; [80 10] [yield:55]",
		{"ok", "None", "False"}:    reactionRows,
		{"±2", "n.d.", "±3"}:       reactionRows,
	} {
		def, err := load(t, reaction, fmt.Sprintf("temp,time,yield,Error\n40,50,41,%s\n60,20,72,%s\n80,10,55,%s", cells[0], cells[1], cells[2]))
		if err != nil || rowsOf(def) != want {
			t.Errorf("%q: %s, %v", cells, rowsOf(def), err)
		}
	}
}
