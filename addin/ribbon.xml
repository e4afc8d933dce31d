<customUI xmlns="http://schemas.microsoft.com/office/2009/07/customui">
  <ribbon>
    <tabs>
      <tab id="pysolverTab" label="Water Allocation">
        <group id="pysolverPlan" label="Plan">
          <menu id="pysolverNew" label="New" size="large" imageMso="FileNew">
            <button id="pysolverNewWater" label="Water allocation" onAction="OnPysolverNewWater"
                    supertip="Open a workbook for the paper's one-season model, filled with the Ajabshir example."/>
            <button id="pysolverNewDistrict" label="Irrigation district" onAction="OnPysolverNewDistrict"
                    supertip="Open a workbook with months, reservoirs and crop areas, filled with an illustrative district."/>
            <button id="pysolverNewEmpty" label="Empty district" onAction="OnPysolverNewEmpty"
                    supertip="Open a workbook for your own district, by months or ten days. Its Start sheet lists the steps."/>
            <button id="pysolverNewProgram" label="General program" onAction="OnPysolverNewProgram"
                    supertip="Open a workbook for any fuzzy interval program, with a worked example."/>
          </menu>
          <button id="pysolverCheck" label="Check" size="large" imageMso="Spelling" onAction="OnPysolverCheck"
                  supertip="List every faulty cell, without solving. In a district, also say which step comes next and draw the network."/>
          <button id="pysolverSolve" label="Solve" size="large" imageMso="MacroPlay" onAction="OnPysolverSolve"
                  supertip="Solve the tables as they are now, and write the result sheets."/>
          <button id="pysolverCompare" label="Compare" size="large" imageMso="WhatIfAnalysisMenu" onAction="OnPysolverCompare"
                  supertip="Solve the base case and every saved scenario, side by side."/>
          <button id="pysolverSweep" label="Sweep" size="large" imageMso="ChartTypeLineInsertGallery" onAction="OnPysolverSweep"
                  supertip="Vary the confidence in prices and capacities, or the input named in Settings, over a range."/>
          <button id="pysolverAnalyse" label="Analyse" size="large" imageMso="ChartTypeColumnInsertGallery" onAction="OnPysolverAnalyse"
                  supertip="Find the value of more water and of a forecast, and stress-test the targets."/>
          <button id="pysolverExport" label="Export" size="large" imageMso="ExportTextFile" onAction="OnPysolverExport"
                  supertip="Write the upper and the lower sub-problem as LP files, and the tables as CSV files, into a new folder beside the workbook."/>
        </group>
        <group id="pysolverDistrict" label="District">
          <menu id="pysolverImport" label="Import" size="large" imageMso="ImportTextFile">
            <button id="pysolverRecord" label="Import record" imageMso="ImportTextFile" onAction="OnPysolverRecord"
                    supertip="Put a gauge file (CSV, workbook, USGS or GRDC) into the Record table. It asks first, and keeps the old values."/>
            <button id="pysolverClimate" label="Import climate" imageMso="ImportTextFile" onAction="OnPysolverClimate"
                    supertip="Fill ET0 and Rain in Periods from a CLIMWAT station's .pen and .cli files. It asks first, and keeps the old values."/>
            <button id="pysolverLevels" label="Levels from record" imageMso="SortAscendingExcel" onAction="OnPysolverLevels"
                    supertip="Make Levels and Flows from the Record table. It asks first, and keeps the old values."/>
          </menu>
          <menu id="pysolverHistory" label="Operate" size="large" imageMso="Repeat">
            <button id="pysolverThisMonth" label="This month" imageMso="DateAndTimeInsert" onAction="OnPysolverThisMonth"
                    supertip="Work out what to release now, from this year's flows so far and today's storage."/>
            <button id="pysolverFindRule" label="Find allocation rule" imageMso="ChartTypeLineInsertGallery" onAction="OnPysolverFindRule"
                    supertip="Search the record for allocation rules, and show the trade-off between the mean and the worst year."/>
            <button id="pysolverAdoptRule" label="Adopt a rule" imageMso="MacroPlay" onAction="OnPysolverAdoptRule"
                    supertip="Put one of the rules on Rule search into Allocation rule, and make it the Policy. It asks first."/>
            <button id="pysolverReplay" label="Replay" imageMso="Repeat" onAction="OnPysolverReplay"
                    supertip="Run the plan through the years of the record, without knowing the flows in advance."/>
            <button id="pysolverReplayScenario" label="Replay a scenario" imageMso="Repeat" onAction="OnPysolverReplayScenario"
                    supertip="Write the whole Replay sheet for one saved scenario."/>
            <button id="pysolverCompareHistory" label="Compare through history" imageMso="WhatIfAnalysisMenu" onAction="OnPysolverCompareHistory"
                    supertip="Solve the base case and every saved scenario, and run each through the record under the Policy in Settings."/>
            <button id="pysolverSweepHistory" label="Sweep through history" imageMso="ChartTypeLineInsertGallery" onAction="OnPysolverSweepHistory"
                    supertip="Run each point of the sweep through the record. Over a dam's Capacity, that draws storage against yield."/>
          </menu>
          <menu id="pysolverSheets" label="More sheets" size="large" imageMso="SheetInsert">
            <button id="pysolverShowCrops" label="Crops" tag="Crops" onAction="OnPysolverShow"
                    supertip="A town, or any other user that is priced by volume."/>
            <button id="pysolverShowCropTypes" label="Crop types" tag="Crop types" onAction="OnPysolverShow"
                    supertip="Each type's crop coefficients and stage lengths."/>
            <button id="pysolverShowNeeds" label="Needs" tag="Needs" onAction="OnPysolverShow"
                    supertip="A field's irrigation, if you know it."/>
            <button id="pysolverShowRainfall" label="Rainfall" tag="Rainfall" onAction="OnPysolverShow"
                    supertip="Rain at each flow level."/>
            <button id="pysolverShowRules" label="Rules" tag="Rules" onAction="OnPysolverShow"
                    supertip="Flood space, rule curves and required flows."/>
            <button id="pysolverShowPriorities" label="Priorities" tag="Priorities" onAction="OnPysolverShow"
                    supertip="What each Priority is called, and who shares equally."/>
            <button id="pysolverShowAllocationRule" label="Allocation rule" tag="Allocation rule" onAction="OnPysolverShow"
                    supertip="The share that each Priority is announced, by how much water is available."/>
            <button id="pysolverShowCuts" label="Cuts" tag="Cuts" onAction="OnPysolverShow"
                    supertip="Who gets less in a dry year."/>
            <button id="pysolverShowStages" label="Stages" tag="Stages" onAction="OnPysolverShow"
                    supertip="The storages at which cuts and rules set in."/>
            <button id="pysolverShowLakes" label="Lakes" tag="Lakes" onAction="OnPysolverShow"
                    supertip="A lake's area at each storage."/>
            <button id="pysolverShowIntakes" label="Intakes" tag="Intakes" onAction="OnPysolverShow"
                    supertip="Main canals and rights that crops share."/>
            <button id="pysolverShowAlternatives" label="Alternatives" tag="Alternatives" onAction="OnPysolverShow"
                    supertip="Water that can be bought."/>
            <button id="pysolverShowScenarios" label="Scenarios" tag="Scenarios" onAction="OnPysolverShow"
                    supertip="Saved what-ifs for Compare."/>
            <button id="pysolverShowWhatIf" label="What-if" tag="What-if" onAction="OnPysolverShow"
                    supertip="Worksheet functions that solve on every edit."/>
            <menuSeparator id="pysolverDetails"/>
            <button id="pysolverShowTargets" label="Targets" tag="Targets" onAction="OnPysolverShow"
                    supertip="What to promise from each river."/>
            <button id="pysolverShowAllocations" label="Allocations" tag="Allocations" onAction="OnPysolverShow"
                    supertip="The interval allocation from each river."/>
            <button id="pysolverShowCharts" label="Charts" tag="Charts" onAction="OnPysolverShow"
                    supertip="What each crop gets at each flow level."/>
            <button id="pysolverShowPurchases" label="Purchases" tag="Purchases" onAction="OnPysolverShow"
                    supertip="What to buy at each flow level."/>
            <button id="pysolverShowRiverUse" label="River use" tag="River use" onAction="OnPysolverShow"
                    supertip="What is taken from each river."/>
            <button id="pysolverShowChecks" label="Checks" tag="Checks" onAction="OnPysolverShow"
                    supertip="Every fault and warning."/>
          </menu>
        </group>
        <group id="pysolverAbout" label="About">
          <button id="pysolverUpgrade" label="Upgrade" imageMso="FileSaveAs" onAction="OnPysolverUpgrade"
                  supertip="Copy this workbook's tables into today's template. The workbook itself is not changed."/>
          <button id="pysolverHelp" label="Help" imageMso="Help" onAction="OnPysolverHelp"
                  supertip="Open the manual."/>
          <button id="pysolverDoctor" label="Doctor" imageMso="ErrorChecking" onAction="OnPysolverDoctor"
                  supertip="Test the installation, and say how to repair it."/>
        </group>
      </tab>
    </tabs>
  </ribbon>
</customUI>
