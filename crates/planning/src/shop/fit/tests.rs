use super::*;
use crate::shop::JOB_SHOP;

const HEADER: &str = "work_centre,minutes_each,real_minutes_each\n";

fn fit(table: &str) -> Result<Fit, FitError> {
    Fit::new(&Shop::read(JOB_SHOP.as_bytes()).unwrap(), table.as_bytes())
}

/// Of a machine with these planned and real minutes.
fn run_fit(minutes: &[(f64, f64)]) -> FactorFit {
    let rows: String = minutes.iter().map(|(planned, real)| format!("VMC3,{planned},{real}\n")).collect();
    fit(&format!("{HEADER}{rows}")).unwrap().machines.remove(0).run.unwrap()
}

#[test]
fn one_long_job_with_a_broken_tool_does_not_drag_the_factor() {
    let fit = run_fit(&[(2.0, 2.5), (4.0, 5.0), (500.0, 4000.0)]);
    assert_eq!(fit, FactorFit { rows: 3, old: 1.0, new: 1.25, error_before: 0.2, error_after: 0.0 });
}

#[test]
fn long_operations_count_for_more() {
    assert_eq!(run_fit(&[(0.1, 0.3), (0.1, 0.3), (0.1, 0.3), (10.0, 11.0), (12.0, 13.2)]).new, 1.1);
    assert_eq!(run_fit(&[(1.0, 1.0), (1.0, 1.0), (1.0, 4.0), (1.0, 4.0)]).new, 2.0);
}

#[test]
fn two_rows_change_nothing() {
    let fit = run_fit(&[(2.0, 4.0), (3.0, 6.0)]);
    assert!(fit.has_too_few_rows());
    assert_eq!(fit, FactorFit { rows: 2, old: 1.0, new: 1.0, error_before: 0.5, error_after: 0.5 });
}

#[test]
fn each_row_is_taken_back_by_the_factor_that_it_was_planned_with() {
    let header =
        "part,work_centre,setup_minutes,minutes_each,run_factor,setup_factor,real_minutes_each,real_setup_minutes";
    let table = format!(
        "{header}\na,VMC3,40,4,2,2,3,10\na,VMC3,0,8,2,2,6,0\na,,,,,,,\na,OUTSIDE,1,1,1,1,,\n\
         \u{feff}{header}\nb,vmc3,30,2,1,1,3,15\nb,VMC3,10,9,1,1,,5\nb,VMC3,0,9,1,1,,7\n"
    );
    for table in [table.clone(), table.replace(',', ";").replace(";3;", ";3,0;")] {
        let fit = fit(&table).unwrap();
        assert_eq!(fit.skipped_lines, [9]);
        let (text, factors) = (fit.write(JOB_SHOP).unwrap().text, "run_factor = 1.5\nsetup_factor = 0.5\n");
        assert!(text.contains(&format!("rate = 70\n{factors}")));
        assert_eq!(text.replace(factors, ""), JOB_SHOP);
    }
}

#[test]
fn with_no_factor_column_the_plans_had_the_shop_s() {
    let text = JOB_SHOP.replace("rate = 70\n", "rate = 70\nrun_factor = 2 # in May\n");
    let table = format!("{HEADER}{}", "VMC3,4,5\n".repeat(3));
    let fit = Fit::new(&Shop::read(text.as_bytes()).unwrap(), table.as_bytes()).unwrap();
    assert!(fit.write(&text).unwrap().text.contains("run_factor = 2.5 # in May\n"));
}

#[test]
fn a_mistake_gets_its_line_and_its_cause() {
    let cases = [
        ("VMC3,1,2\nHAAS,1,2", "line 3: the shop has no work centre `HAAS`, only SAW, DRILL, VMC3"),
        ("VMC3,1,1:30", "line 2: the real minutes each `1:30` is not a number"),
        ("VMC3,1,2,5", "line 2: it has more cells than the header"),
        ("VMC3,1,-2", "line 2: a time must not be below 0"),
        ("VMC3,1,", "no row has both"),
        ("work_centre,real_minutes_each,minutes_each", "line 2: this header has other columns"),
        ("VMC3,1,60\nVMC3,1,60\nVMC3,1,60", "the real_minutes_each of `VMC3` are 60 times the estimates"),
    ];
    for (rows, cause) in cases {
        let said = fit(&format!("{HEADER}{rows}")).unwrap_err().to_string();
        assert!(said.starts_with(cause), "{said}");
    }
    assert!(matches!(fit("work_centre,minutes_each\nVMC3,1"), Err(FitError::NoRealColumn)));
}
